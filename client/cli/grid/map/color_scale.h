// The colours of a map.

#pragma once

namespace drape::cli {

// sRGB, each part from 0 to 1.
struct Color {
  double red, green, blue;
};

// From dark violet at 0, through blue and green, to yellow at 1; beyond those, the end's colour.
// Lightness rises steadily and equal steps look equally large, so the scale adds no false edges and
// still reads in grey or to a colour-blind eye.
Color ScaleColor(double fraction);

// For directions, with a whole turn as 1: once round the hues, so that both ends have one colour.
// It is darkest at 0 and lightest half way round.
Color AngleColor(double fraction);

// For errors, so that nobody takes them for values: from pale yellow at 0, through orange, to dark
// red at 1. Lightness falls steadily.
Color ErrorColor(double fraction);

}  // namespace drape::cli
