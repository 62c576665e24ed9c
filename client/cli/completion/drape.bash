# Bash completion for drape and drape-server. It reads their --help, so it follows their flags.

# Prints "--flag VALUE" for each flag in the help text on standard input.
_drape_flags() {
  sed -nE 's/^  (-[a-z],)?(--[a-z0-9-]+)( [^ ]+)?.*/\2\3/p'
}

_drape() {
  local program=${COMP_WORDS[0]/#\~/$HOME} current=${COMP_WORDS[COMP_CWORD]}
  local help commands flags command='' value='' words='' typed='' word i
  local -i arguments=0
  help=$("$program" --help 2>/dev/null) || return
  commands=$(sed -nE '/^Commands:/,/^$/s/^  ([a-z]+) .*/\1/p' <<<"$help")
  flags=$(_drape_flags <<<"$help")

  # Bash makes words of "=" and ":", so it is the line that is split here.
  local -a before
  read -ra before <<<"${COMP_LINE:0:COMP_POINT}"
  if [[ ${COMP_LINE:COMP_POINT-1:1} != ' ' ]]; then
    typed=${before[-1]}
    unset 'before[-1]'
    [[ $typed == --*=* ]] && before+=("${typed%%=*}") && typed=${typed#*=} && current=$typed
  fi
  local -a connection=()
  for ((i = 1; i < ${#before[@]}; i++)); do
    word=${before[i]}
    if [[ -n $value ]]; then
      [[ ${before[i - 1]} =~ ^--(server|token-file|tls) ]] && connection+=("${before[i - 1]}" "$word")
      value=''
    elif [[ $word == --* ]]; then
      [[ $word =~ ^--((server|token-file|tls[a-z-]*)=|tls$) ]] && connection+=("$word")
      value=$(awk -v flag="$word" '$1 == flag { print $2 }' <<<"$flags")
    elif [[ -z $command && -n $commands ]]; then
      command=$word
      flags=$({ echo "$help" && "$program" "$command" --help 2>/dev/null; } | _drape_flags)
    else
      arguments+=1
    fi
  done

  [[ $value == COL=MODEL* && $typed == *=* ]] && value=MODEL && current=${typed##*=}
  if [[ $value == *'|'* ]]; then
    words=${value//|/ }
  elif [[ -z $value && $current == -* ]]; then
    words=$(cut -d' ' -f1 <<<"$flags" | sort -u)
  elif [[ -z $value && -z $command ]]; then
    words=$commands
  elif [[ $value == MODEL || (-z $value && $arguments == 0) ]]; then
    words=$("$program" "${connection[@]}" stats --json --timeout 1 2>/dev/null |
      sed -nE 's/^ *"name": "([A-Za-z0-9._-]+)",?$/\1/p')
  fi
  # With no match, -o default offers the names of files.
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _drape drape drape-server
