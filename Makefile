PREFIX ?= /usr/local
GO := scripts/go

.PHONY: run build check lint apidiff test test-rates test-fits test-avx512 test-wine test-daw plugins bench install uninstall deb windows docs presets figures clean

run: build
	bin/aliquot play --demo

build:
	@scripts/packages build
	$(GO) build -trimpath -o bin/aliquot ./cmd/aliquot

# The quick loop: format, lint, and the tests that need no server, browser or recordings.
check: lint
	$(GO) test -short ./...

LINT = bin/tools/golangci-lint
$(LINT):
	GOBIN="$(CURDIR)/bin/tools" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

lint: $(LINT)
	@scripts/packages build
	@PATH="$$($(GO) env GOROOT)/bin:$$PATH"; unformatted=$$(gofmt -l .); \
		[ -z "$$unformatted" ] || { echo "gofmt would change: $$unformatted"; exit 1; }; $(LINT) run ./...

# The stored APIs are in this version's format.
APIDIFF = bin/tools/apidiff
$(APIDIFF):
	GOBIN="$(CURDIR)/bin/tools" $(GO) install golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f

apidiff: $(APIDIFF)
	@scripts/packages build
	scripts/apidiff

test:
	@scripts/packages build test
	@scripts/guest
	$(GO) test -timeout 40m ./...

# The modal voice's tests of sound again, at the other sample rates.
test-rates:
	for rate in 44100 96000 192000; do ALIQUOT_TEST_RATE=$$rate $(GO) test -timeout 40m ./test/sound -run '/(modal|preset=concert)' || exit 1; done

# The slow fits: of whole recorded pianos, from ALIQUOT_TEST_DATA, and of a whole bank.
test-fits:
	ALIQUOT_TEST_FITS=1 $(GO) test -timeout 40m ./internal/measure/... -run 'NotHeard|Near|1500Modes'

# The AVX-512 kernels, for a machine that lacks them.
test-avx512:
	scripts/avx512

plugins:
	scripts/plugins bin/plugins

# The plug-ins, in Ardour and in hosts of our own.
test-daw: plugins
	@scripts/packages build daw
	$(GO) test -tags daw -p 1 -count 1 -timeout 30m ./test/daw ./test/clap

# The Windows program, under Wine.
test-wine:
	@scripts/packages build windows wine
	$(GO) test -tags wine -count 1 -timeout 30m ./test/wine

TO = $(DESTDIR)$(PREFIX)
INSTALLED = bin/aliquot share/man/man1/aliquot.1.gz share/bash-completion/completions/aliquot share/zsh/vendor-completions/_aliquot \
	share/fish/vendor_completions.d/aliquot.fish lib/systemd/user/aliquot.service share/doc/aliquot/copyright
FORMATS = lv2 vst3 clap
install: build
	for file in $(INSTALLED); do mkdir -p "$$(dirname "$(TO)/$$file")"; done
	install -m 755 bin/aliquot "$(TO)/bin/aliquot"
	bin/aliquot manual | gzip -9n > "$(TO)/share/man/man1/aliquot.1.gz"
	cp packaging/completion.bash "$(TO)/share/bash-completion/completions/aliquot"
	cp packaging/completion.zsh "$(TO)/share/zsh/vendor-completions/_aliquot"
	cp packaging/completion.fish "$(TO)/share/fish/vendor_completions.d/aliquot.fish"
	sed 's|@BINDIR@|$(PREFIX)/bin|' packaging/aliquot.service > "$(TO)/lib/systemd/user/aliquot.service"
	cp LICENSE "$(TO)/share/doc/aliquot/copyright"
	@scripts/packages plugins
	if [ -d "$${DPF_SOURCE:-/usr/share/dpf}" ]; then scripts/plugins bin/plugins && for format in $(FORMATS); do \
		mkdir -p "$(TO)/lib/$$format" && rm -rf "$(TO)/lib/$$format/Aliquot.$$format" && \
		cp -r "bin/plugins/Aliquot.$$format" "$(TO)/lib/$$format" || exit 1; done; \
	else echo "The DAW plug-ins are left out: they need the DISTRHO Plugin Framework 1.6, in the folder that DPF_SOURCE names."; fi

uninstall:
	for file in $(INSTALLED); do rm -f "$(TO)/$$file"; done
	for format in $(FORMATS); do rm -rf "$(TO)/lib/$$format/Aliquot.$$format"; done

DIST ?= dist
deb:
	scripts/deb "$(DIST)"

windows:
	scripts/windows zip "$(DIST)"

# Give MIDI files in FILES, or a folder of test data in ALIQUOT_TEST_DATA.
FILES ?= $(wildcard $(ALIQUOT_TEST_DATA)/performances/*.mid)
bench: build
	@scripts/packages bench
	bin/aliquot bench $(FILES)

docs: build
	bin/aliquot params --markdown > docs/parameters.md
	$(GO) run ./cmd/aliquot-engine knobs > plugin/knobs.h

# These two need the recorded pianos, in ALIQUOT_TEST_DATA.
FIT = bin/aliquot calibrate voice --set regulation=original --set voicing.evenness=0 --set tuning.pitch_hz=440 $(ALIQUOT_TEST_DATA)/pianos
SPLENDID = Splendid Grand Piano: Steinway samples by AKAI, SFZ by kinwie and Peter Eastman; public domain.
KAWAI = Upright Piano KW: a Kawai upright, from the FreePats project; CC0.
presets: build
	$(FIT)/splendid --voice modal -o configs/presets/concert.toml --credit "$(SPLENDID)"
	$(FIT)/splendid -o configs/presets/grand.toml --credit "$(SPLENDID)"
	$(FIT)/upright-kw -o configs/presets/upright.toml --credit "$(KAWAI)"
	$(FIT)/upright-kw --voice modal --set output.gain_db=0.4 -o configs/presets/parlour.toml --credit "$(KAWAI)"
	$(FIT)/salamander --voice modal --set output.gain_db=0.4 -o configs/presets/salamander.toml \
		--credit "Salamander Grand Piano: a Yamaha C5, by Alexander Holm; CC BY 3.0."
	$(FIT)/cp80 --voice modal --set output.gain_db=-0.6 -o configs/presets/electric.toml \
		--credit "A Yamaha CP80 electric grand, recorded by Greg Sullivan; CC BY 3.0."

figures: plugins
	$(GO) run ./test/figures docs/figures
	ALIQUOT_SCREENSHOTS=$(CURDIR)/docs/figures $(GO) test -count 1 ./test/program -run Screenshots
	ALIQUOT_SCREENSHOTS=$(CURDIR)/docs/figures $(GO) test -tags daw -count 1 ./test/clap -run Meters

clean:
	rm -rf bin dist aliquot-demo.wav
