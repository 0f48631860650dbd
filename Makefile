PREFIX ?= /usr/local
GO := scripts/go

.PHONY: run build test bench docs presets figures clean

run: build
	bin/aliquot play --demo

build:
	@scripts/packages build
	$(GO) build -trimpath -o bin/aliquot ./cmd/aliquot

test:
	@scripts/packages build test
	$(GO) test -timeout 40m ./...

# Give MIDI files in FILES, or a folder of test data in ALIQUOT_TEST_DATA.
FILES ?= $(wildcard $(ALIQUOT_TEST_DATA)/performances/*.mid)
bench: build
	@scripts/packages bench
	bin/aliquot bench $(FILES)

docs: build
	bin/aliquot params --markdown > docs/parameters.md

# These two need the recorded pianos, in ALIQUOT_TEST_DATA.
FIT = bin/aliquot calibrate voice --set tuning.pitch_hz=440 $(ALIQUOT_TEST_DATA)/pianos
presets: build
	$(FIT)/splendid -o configs/presets/grand.toml \
		--credit "Splendid Grand Piano: Steinway samples by AKAI, SFZ by kinwie and Peter Eastman; public domain."
	$(FIT)/upright-kw -o configs/presets/upright.toml --credit "Upright Piano KW: a Kawai upright, from the FreePats project; CC0."

figures:
	$(GO) run ./internal/figure/docs docs/figures

clean:
	rm -rf bin dist aliquot-demo.wav
