package main

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/papers"
)

// printTables prints a preset's rows of the tables in docs/pedals.md.
func printTables(preset string) {
	printFullPedal(preset)
	fmt.Println()
	printPartPedal(preset)
}

func printFullPedal(preset string) {
	bank := newPiano(preset, "resonance.model=bank")
	twelve := newPiano(preset, "resonance.model=strings")
	unset := newPiano(preset, papers.SustainAt(1)...)
	rows := []struct {
		head, format string
		figure       func(papers.FullPedal) float64
	}{
		{"Initial level, dB | within 1", "%.1f", func(m papers.FullPedal) float64 { return m.LevelDB }},
		{"Ratio of decay times | 0.89, 1.18, 1.61, 1.24, 1.00", "%.2f", func(m papers.FullPedal) float64 { return m.DecayRatio }},
		{"Residual under 2.5 kHz, dB | up by 5 to 30", "%.0f", func(m papers.FullPedal) float64 { return stat.Mean(m.ResidualDB[:papers.LowBarks], nil) }},
		{"Residual above, dB | about 0", "%.0f", func(m papers.FullPedal) float64 { return stat.Mean(m.ResidualDB[papers.LowBarks+1:], nil) }},
		{"Ring after the key is damped, dB | -30 in the bass, -45 at the top", "%.0f", func(m papers.FullPedal) float64 { return m.RingDB }},
	}
	cells := make([][]string, len(rows))
	var unsetCells []string
	for _, tone := range papers.PedalTones {
		first := papers.MeasurePedal(bank, tone.Note, 90)
		second := papers.MeasurePedal(twelve, tone.Note, 90)
		for i, row := range rows {
			cells[i] = append(cells[i], fmt.Sprintf(row.format+", "+row.format, row.figure(first), row.figure(second)))
		}
		unsetCells = append(unsetCells, fmt.Sprintf("%.2f", papers.DecayRatio(unset, tone.Note, 90)))
	}
	fmt.Println("| | Paper | C2 | C3 | C4 | D5 | C6 |\n|---|---|---|---|---|---|---|")
	for i, row := range rows {
		fmt.Printf("| %s | %s |\n", row.head, strings.Join(cells[i], " | "))
	}
	fmt.Printf("| Ratio of decay times with `pedal_sustain` at 1, for `bank` | | %s |\n", strings.Join(unsetCells, " | "))
}

func printPartPedal(name string) {
	preset := must(configs.Load(name))
	p := newPiano(name, "resonance.model=off", "room.level=0")
	_, tuning := preset.Piano.Voiced(papers.G3 - 21)
	play := func(heightMM float64) analysis.Sound {
		return papers.PartPedal(p, papers.G3, 110, papers.PedalFor(preset.Engine.Params, heightMM))
	}
	free := play(papers.Lifted)
	fmt.Println("| Gap | Cut in contact, dB | Further cut once free, dB/s | The eighth partial's gain, dB |\n|---|---|---|---|")
	for _, heightMM := range []float64{0.1, 0.005} {
		damped := play(heightMM)
		cut := func(from, to float64) float64 { return free.LevelDB(from, to) - damped.LevelDB(from, to) }
		fmt.Printf("| %g mm | %.0f | %.1f | %.0f |\n", heightMM, cut(1.4, 1.8), (cut(3.5, 4)-cut(2, 2.5))/1.5,
			papers.EighthPartialDB(damped, tuning)-papers.EighthPartialDB(free, tuning))
	}
}
