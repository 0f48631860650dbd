// Figures draws the figures of the manual into a folder. It finds the recordings through ALIQUOT_TEST_DATA.
// It also prints the tables of docs/pedals.md, and with "-tables PRESET" does only that.
package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func main() {
	if len(os.Args) == 3 && os.Args[1] == "-tables" {
		printTables(os.Args[2])
		return
	}
	data := os.Getenv("ALIQUOT_TEST_DATA")
	if len(os.Args) != 2 || data == "" {
		log.Fatal("give the folder to draw into, and set ALIQUOT_TEST_DATA")
	}
	printTables(configs.Default)
	to := func(name string) string { return filepath.Join(os.Args[1], name+".png") }
	if err := errors.Join(
		tones(to("concert"), "concert", filepath.Join(data, "pianos", "splendid")), passages(to("passages"), filepath.Join(data, "pianos", "splendid")),
		tones(to("grand"), "grand", filepath.Join(data, "pianos", "splendid")),
		tones(to("upright"), "upright", filepath.Join(data, "pianos", "upright-kw")),
		fullPedal(to("full-pedal")), partPedal(to("part-pedal")), beating(to("beating")), fittedBank(to("fitted-bank")),
	); err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func newPiano(name string, settings ...string) pianotest.Piano {
	preset := must(configs.Load(name))
	for _, setting := range settings {
		must(0, preset.Apply(setting))
	}
	return pianotest.Piano{Piano: must(offline.New(preset, pianotest.Rate, nil))}
}
