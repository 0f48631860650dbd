package performance

import (
	"context"
	"fmt"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/capture"
	"github.com/aliquot-piano/aliquot/internal/measure/regulation"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// Limits of what is fitted.
const (
	// MostMinutes is the length of each recording, and of the music in all of them.
	MostMinutes = 30
	// MostMIDIMinutes is the length of a MIDI file, and MostNotes its number of notes.
	MostMIDIMinutes, MostNotes = 120, 100000
	// MostPairs is the number of recordings.
	MostPairs = 32
)

// Pair is a recording's file, and the MIDI of the same playing.
type Pair struct {
	Sound string
	// MIDI is what to call the Song.
	MIDI string
	Song *midiio.Song
	// Room is the same for pairs that share a room and microphones.
	Room int
}

// Match says where a pair's MIDI was found in its sound.
type Match struct {
	Sound string `json:"sound"`
	// OffsetSeconds is the time in the sound at which the MIDI starts. DriftPPM is how much longer the sound takes.
	OffsetSeconds float64 `json:"offset_s"`
	DriftPPM      float64 `json:"drift_ppm"`
	// The stretch of the sound that is used lies between FromSeconds and ToSeconds, and has so many Notes.
	FromSeconds float64 `json:"from_s"`
	ToSeconds   float64 `json:"to_s"`
	Notes       int     `json:"notes"`
	// NotesOutside lie before or after the sound. NotesUnheard lie within its time, where it has something else.
	NotesOutside int `json:"notes_outside"`
	NotesUnheard int `json:"notes_unheard"`
}

// piece is the stretch of a pair that matches, on one clock.
type piece struct {
	regulation.Piece
	notes []note
	cents float64 // roughly, from 440 Hz
}

func readPiece(ctx context.Context, pair Pair) (*piece, Match, error) {
	notes := notesOf(pair.Song)
	if len(notes) > MostNotes || len(notes) > 0 && notes[len(notes)-1].on-notes[0].on > 60*MostMIDIMinutes {
		return nil, Match{}, fmt.Errorf("%s: it has over %d minutes or %d notes; give a part of it", pair.MIDI, MostMIDIMinutes, MostNotes)
	}
	sound, err := capture.ReadLowered(ctx, pair.Sound, MostMinutes)
	if err != nil {
		return nil, Match{}, err
	}
	p, match, err := newPiece(ctx, sound, pair.Song)
	if err != nil {
		return nil, match, fmt.Errorf("%s with %s: %w", pair.Sound, pair.MIDI, err)
	}
	p.Room = pair.Room
	match.Sound = pair.Sound
	return p, match, nil
}

func newPiece(ctx context.Context, sound analysis.Sound, song *midiio.Song) (*piece, Match, error) {
	// A piece keeps leadSeconds before its first note, and tailSeconds after its last if nothing else follows.
	const leadSeconds, tailSeconds = 0.3, 3
	notes := notesOf(song)
	a, err := align(ctx, sound, notes)
	if err != nil {
		return nil, Match{}, err
	}
	last := a.heard[len(a.heard)-1]
	from := max(a.at(a.heard[0].on)-leadSeconds, 0)
	to := a.at(last.on)
	if last == a.within[len(a.within)-1] {
		to += tailSeconds
	}
	to = min(to, sound.Seconds())
	part := sound.Cut(from, to)
	if part.Seconds() < sound.Seconds()/2 { // The rest need not stay in memory.
		part.Left, part.Right = slices.Clone(part.Left), slices.Clone(part.Right)
	}
	retimed := retime(song, clock{a.offset - from, a.drift}, to-from)
	match := Match{
		OffsetSeconds: a.offset, DriftPPM: 1e6 * a.drift, FromSeconds: from, ToSeconds: to,
		Notes: len(a.heard), NotesOutside: len(notes) - len(a.within), NotesUnheard: len(a.within) - len(a.heard),
	}
	return &piece{regulation.Piece{Sound: part, Song: retimed}, notesOf(retimed), a.cents}, match, nil
}

// retime is the part of a song that falls in the first seconds of another clock. It starts with the controllers where they then stood.
func retime(song *midiio.Song, c clock, seconds float64) *midiio.Song {
	var start, rest []midiio.Timed
	for _, e := range song.Events {
		e.Seconds = c.at(e.Seconds)
		switch {
		case e.Seconds > seconds:
		case e.Seconds >= 0:
			rest = append(rest, e)
		case e.Status&^15 == midi.ControlChange:
			e.Seconds = 0
			start = slices.DeleteFunc(start, func(old midiio.Timed) bool { return old.Status == e.Status && old.Data1 == e.Data1 })
			start = append(start, e)
		}
	}
	return &midiio.Song{Events: append(start, rest...), Seconds: seconds}
}
