package main

import (
	"fmt"
	"math"
	"os"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/measure/bench"
	"github.com/aliquot-piano/aliquot/midiio"
)

// report is what render and play say of their sound.
type report struct {
	NotesRead   int    `json:"notes_read"`
	NotesPlayed uint64 `json:"notes_played"`
	// NotesSkipped are those of drum parts, and of keys that the scale leaves out.
	NotesSkipped uint64  `json:"notes_skipped"`
	Seconds      float64 `json:"seconds"`
	PeakDBFS     float64 `json:"peak_dbfs"`
	// LimitedBlocks counts the blocks of 32 frames in which the limiter acted.
	LimitedBlocks uint64  `json:"limited_blocks"`
	CPUSeconds    float64 `json:"cpu_seconds"`
	Kernel        string  `json:"kernel"`
}

func (r *report) finish(peak float32) {
	kernel, _ := simd.Active()
	r.PeakDBFS = math.Round(100*dsp.DB(float64(peak))) / 100
	r.CPUSeconds = math.Round(1e6*bench.Usage().CPUSeconds) / 1e6
	r.Kernel = kernel.String()
}

func (r *report) saySkipped() {
	if r.NotesSkipped > 0 {
		say(fmt.Sprintf("skipped %d notes of drum parts, or of keys that the scale leaves out", r.NotesSkipped))
	}
}

func readSong(path string, say func(string)) (*midiio.Song, error) {
	song, err := midiio.ReadFile(path)
	if err == nil && song.Damage != "" {
		say(fmt.Sprintf("%s: %s; playing what is there", path, song.Damage))
	}
	return song, err
}

// checkApart refuses an output that would replace an input.
func checkApart(input, output string) error {
	in, inErr := os.Stat(input)
	out, outErr := os.Stat(output)
	if inErr == nil && outErr == nil && os.SameFile(in, out) {
		return fmt.Errorf("%s is the input; choose another file for the output", output)
	}
	return nil
}
