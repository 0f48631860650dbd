// Package capture fits a preset to a take: one long recording of a person who plays up the keyboard.
//
// It finds where sounds start, names those that are single notes, ranks each key's notes by strength,
// and cuts them out, without what still rang from before, for package calibrate.
package capture

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/calibrate"
	"github.com/aliquot-piano/aliquot/midiio"
)

// MostTakes is how many takes one request may hold.
const MostTakes = 8

// Take is a sound file, and what to call it.
type Take struct{ Path, Name string }

// Request describes the recordings to fit.
type Request struct {
	// Takes are in the order of their recording: a later note replaces one of the same key and strength.
	Takes []Take
	// Score gives the keys and velocities of a single take. It may be nil.
	Score *midiio.Song
	Voice calibrate.Fitter
}

// Report says what was heard.
type Report struct {
	Heard []Heard `json:"heard"`
	// PitchHz is the piano's A4.
	PitchHz float64 `json:"pitch_hz"`
	// Again are the notes that are worth recording again, each with its reason.
	Again []string `json:"again"`
}

// Heard describes one note that the fit uses.
type Heard struct {
	Seconds  float64 `json:"seconds"`
	Key      int     `json:"key"`
	Velocity int     `json:"velocity"`
}

// sound is a note or a noise that starts somewhere in a take.
type sound struct {
	recording *recording
	at, end   float64 // seconds
	levelDB   float64 // of what is new in it
	overDB    float64 // and that against all else that sounds
	guesses   []analysis.Guess

	// The rest is known only of a note.
	pitch      analysis.Pitch
	velocity   int
	brightness float64 // in semitones
	loudDB     float64
	fault      string
}

func (s *sound) key() int { return s.pitch.Note }

// The shares of the whole work by which the notes are found, and cut out.
const foundShare, cutShare = 0.15, 0.25

// Fit writes nothing but temporary files. It reports the share that is done to progress.
func Fit(ctx context.Context, r Request, progress func(share float64)) (preset *configs.Preset, fit calibrate.Fit, report Report, err error) {
	dir, err := os.MkdirTemp("", "aliquot-capture")
	if err != nil {
		return nil, fit, report, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	between := func(from, to float64) func(float64) {
		return func(share float64) { progress(from + share*(to-from)) }
	}
	notes, report, err := find(ctx, r, dir, between(0, foundShare))
	if err != nil {
		return nil, fit, report, err
	}
	cuts, err := cutOut(ctx, notes, dir, between(foundShare, cutShare))
	if err != nil {
		return nil, fit, report, err
	}
	preset, fit, err = r.Voice(ctx, cuts, between(cutShare, 1))
	return preset, fit, report, err
}

// find returns the notes that are to be used.
func find(ctx context.Context, r Request, dir string, progress func(share float64)) (notes []*sound, report Report, err error) {
	switch {
	case len(r.Takes) == 0 || len(r.Takes) > MostTakes:
		return nil, report, fmt.Errorf("there are %d recordings; give from 1 to %d", len(r.Takes), MostTakes)
	case r.Score != nil && len(r.Takes) > 1:
		return nil, report, errors.New("a MIDI file goes with one recording only")
	}
	var sounds []*sound
	for i, take := range r.Takes {
		recording, err := open(ctx, take, filepath.Join(dir, fmt.Sprint("take", i)))
		var found []*sound
		if err == nil {
			found, err = recording.sounds(ctx, func(share float64) { progress((float64(i) + share) / float64(len(r.Takes))) })
		}
		if err != nil {
			return nil, report, err
		}
		sounds = append(sounds, found...)
	}
	if r.Score != nil {
		notes, report.Again, err = nameByScore(sounds, r.Score)
	} else {
		notes, err = nameByEar(sounds)
	}
	if err != nil {
		return nil, report, fmt.Errorf("%s: %w", r.Takes[0].Name, err)
	}
	if err := measure(ctx, notes, sounds); err != nil {
		return nil, report, err
	}
	var missing []string
	if r.Score != nil {
		notes = distinct(notes)
	} else {
		notes, missing = rank(notes)
	}
	report.PitchHz = concertPitch(notes)
	report.Again = append([]string{}, slices.Concat(report.Again, missing, faults(notes))...)
	notes = slices.DeleteFunc(notes, (*sound).useless)
	for _, n := range notes {
		report.Heard = append(report.Heard, Heard{n.at, n.key(), n.velocity})
	}
	if len(notes) == 0 {
		err = fmt.Errorf("%s: its notes are too short; hold each key for five seconds", r.Takes[0].Name)
	}
	return notes, report, err
}
