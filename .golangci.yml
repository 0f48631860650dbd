version: "2"
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell
    - unconvert
    - wastedassign
  settings:
    staticcheck:
      dot-import-whitelist:
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
    depguard:
      rules:
        # What runs in the callback may import only this list, so no files, network, logs or plots.
        real-time:
          list-mode: strict
          files: ["**/internal/dsp/**", "**/internal/piano/**", "**/engine/**", "**/voices/internal/**", "**/voices/waveguide/**",
            "**/voices/commuted/**", "**/voices/modal/**", "!$test", "!**/simd/gen/**", "!**/simd/kernel.go"]
          allow: [cmp, errors, fmt, io$, iter, maps, math, reflect, runtime$, slices, strconv, strings, sync, time, unsafe,
            golang.org/x/sys/cpu, gonum.org/v1/gonum/floats, gonum.org/v1/gonum/mat,
            github.com/aliquot-piano/aliquot/internal/dsp,
            github.com/aliquot-piano/aliquot/internal/piano,
            github.com/aliquot-piano/aliquot/engine,
            github.com/aliquot-piano/aliquot/configs,
            github.com/aliquot-piano/aliquot/voices/internal]
        # These two voices read their libraries and plug-ins through samples and native, and never by themselves.
        hosted-voices:
          list-mode: lax
          files: ["**/voices/sample/**", "**/voices/lv2/**", "!$test"]
          deny:
            - {pkg: os, desc: a voice touches no file}
            - {pkg: net, desc: a voice touches no network}
            - {pkg: log, desc: a voice does not log}
            - {pkg: gonum.org/v1/plot, desc: plots belong in internal/measure}
        # Each folder may import those in its list.
        dsp:
          list-mode: lax
          files: ["**/internal/dsp/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
        piano:
          list-mode: lax
          files: ["**/internal/piano/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
            - github.com/aliquot-piano/aliquot/internal/piano
        engine:
          list-mode: lax
          files: ["**/engine/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
            - github.com/aliquot-piano/aliquot/internal/piano
            - github.com/aliquot-piano/aliquot/engine
        files:
          list-mode: lax
          files: ["**/internal/files/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
            - github.com/aliquot-piano/aliquot/internal/files
        analysis:
          list-mode: lax
          files: ["**/internal/analysis/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
            - github.com/aliquot-piano/aliquot/internal/piano
            - github.com/aliquot-piano/aliquot/internal/analysis
        native:
          list-mode: lax
          files: ["**/internal/native/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
            - github.com/aliquot-piano/aliquot/internal/piano
            - github.com/aliquot-piano/aliquot/engine
            - github.com/aliquot-piano/aliquot/internal/files
            - github.com/aliquot-piano/aliquot/internal/native
        configs:
          list-mode: lax
          files: ["**/configs/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
            - github.com/aliquot-piano/aliquot/internal/piano
            - github.com/aliquot-piano/aliquot/engine
            - github.com/aliquot-piano/aliquot/internal/files
            - github.com/aliquot-piano/aliquot/samples
        samples:
          list-mode: lax
          files: ["**/samples/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
            - github.com/aliquot-piano/aliquot/internal/piano
            - github.com/aliquot-piano/aliquot/internal/files
            - github.com/aliquot-piano/aliquot/internal/analysis
            - github.com/aliquot-piano/aliquot/internal/native
            - github.com/aliquot-piano/aliquot/samples
        midiio:
          list-mode: lax
          files: ["**/midiio/**", "!$test"]
          deny: [{pkg: github.com/aliquot-piano/aliquot, desc: imports point one way}]
          allow:
            - github.com/aliquot-piano/aliquot/internal/dsp
            - github.com/aliquot-piano/aliquot/internal/piano
            - github.com/aliquot-piano/aliquot/engine
            - github.com/aliquot-piano/aliquot/internal/files
            - github.com/aliquot-piano/aliquot/internal/native
        # The upper folders may import all but these.
        voices:
          list-mode: lax
          files: ["**/voices/**", "!$test"]
          deny:
            - {pkg: github.com/aliquot-piano/aliquot/midiio, desc: imports point one way}
            - {pkg: github.com/aliquot-piano/aliquot/internal/host, desc: imports point one way}
            - {pkg: github.com/aliquot-piano/aliquot/internal/measure, desc: imports point one way}
            - {pkg: github.com/aliquot-piano/aliquot/internal/ui, desc: imports point one way}
            - {pkg: github.com/aliquot-piano/aliquot/test, desc: imports point one way}
        host:
          list-mode: lax
          files: ["**/internal/host/**", "!$test"]
          deny:
            - {pkg: github.com/aliquot-piano/aliquot/internal/measure, desc: imports point one way}
            - {pkg: github.com/aliquot-piano/aliquot/internal/ui, desc: imports point one way}
            - {pkg: github.com/aliquot-piano/aliquot/test, desc: imports point one way}
        measure:
          list-mode: lax
          files: ["**/internal/measure/**", "!$test"]
          deny:
            - {pkg: github.com/aliquot-piano/aliquot/internal/ui, desc: imports point one way}
            - {pkg: github.com/aliquot-piano/aliquot/test, desc: imports point one way}
        ui:
          list-mode: lax
          files: ["**/internal/ui/**", "!$test"]
          deny:
            - {pkg: github.com/aliquot-piano/aliquot/internal/measure, desc: imports point one way}
            - {pkg: github.com/aliquot-piano/aliquot/test, desc: imports point one way}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
