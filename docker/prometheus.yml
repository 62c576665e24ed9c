global:
  scrape_interval: 15s

scrape_configs:
  - job_name: drape
    static_configs:
      - targets: ["drape-1:9464", "drape-2:9464"]
