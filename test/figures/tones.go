package main

import (
	"fmt"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/figure"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/samples"
)

// tones sets recordings beside a preset's versions of them.
func tones(path, preset, library string) error {
	const seconds = 2.5
	notes, _, err := samples.Notes(library)
	if err != nil {
		return err
	}
	var charts []*figure.Chart
	model := newPiano(preset)
	for _, key := range []int{36, 60, 84} {
		note := notes[slices.IndexFunc(notes, func(n samples.Note) bool { return n.Key >= key && n.Velocity > 90 })]
		file := must(samples.Open(note.Path))
		recorded := analysis.Sound{Rate: float64(file.Rate)}
		recorded.Left, recorded.Right, err = file.Read(seconds + 1)
		if err != nil {
			return err
		}
		name := fmt.Sprintf("%s, velocity %d", piano.Name(note.Key), note.Velocity)
		topHz := 125 * float64(key)
		charts = append(charts, figure.Spectrogram(name+": recorded", recorded.FromOnset().Cut(0, seconds), topHz),
			figure.Spectrogram(name+": "+preset, model.Note(note.Key, note.Velocity, seconds), topHz))
	}
	return figure.Save(path, 2, charts...)
}
