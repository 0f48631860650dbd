PREFIX ?= /usr/local
GO := scripts/go

.PHONY: run build test bench docs clean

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

clean:
	rm -rf bin dist aliquot-demo.wav
