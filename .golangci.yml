version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - nolintlint
    - unconvert
  settings:
    errcheck:
      # Messages go to standard error, where a failure has nowhere to be reported.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # A reader ends with io.EOF itself. Taking a wrapped one for the end would hide a failure.
      - linters: [errorlint]
        source: "[!=]= io\\.EOF"
      # Examples close what they only read without checking, as their readers would.
      - linters: [errcheck]
        path: example_test\.go
        source: "\\.Close\\(\\)|defer "
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
