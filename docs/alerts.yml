# Example alert rules for the metrics of `certscope watch` and `certscope scan`. See watch.md.
groups:
  - name: certscope
    rules:
      - alert: EndpointDown
        expr: certscope_endpoint_up == 0
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.endpoint }} gives no handshake.'

      - alert: EndpointInvalid
        expr: certscope_endpoint_findings{severity="error"} > 0
        labels: { severity: critical }
        annotations:
          summary: 'Clients can refuse {{ $labels.endpoint }}: {{ $labels.rule }}.'

      # The last 30 days or the last third of its life, so that a short-lived certificate is not always in alarm.
      - alert: EndpointExpiring
        expr: >
          certscope_endpoint_not_after_timestamp_seconds - time()
          < clamp_max(
            (certscope_endpoint_not_after_timestamp_seconds - certscope_endpoint_not_before_timestamp_seconds) / 3,
            30 * 86400
          )
        labels: { severity: warning }
        annotations:
          summary: 'The certificate of {{ $labels.endpoint }} has {{ $value | humanizeDuration }} left.'

      - alert: WatchStalled
        expr: >
          time() - certscope_endpoint_check_timestamp_seconds
          > ignoring (endpoint) group_left () (3 * certscope_watch_interval_seconds + 300)
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.endpoint }} is no longer being checked.'

      - alert: CertificateFileError
        expr: certscope_scan_findings{severity="error"} > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.path }} in {{ $labels.folder }}: {{ $labels.rule }}.'

      - alert: CertificateFileExpiring
        expr: certscope_scan_findings{rule="expiring", severity="warning"} > 0
        labels: { severity: warning }
        annotations:
          summary: 'A certificate in {{ $labels.path }} in {{ $labels.folder }} is near its end.'

      - alert: ScanStalled
        expr: time() - certscope_scan_timestamp_seconds > 2 * 86400
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.folder }} has not been scanned for two days.'
