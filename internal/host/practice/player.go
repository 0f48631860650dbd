package practice

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/midiio"
)

// shortestLoop is in seconds.
const shortestLoop = 0.2

// State is that of the song player and the metronome. Times are in seconds of the song at its own tempo.
type State struct {
	// Length is 0 with no song.
	Length  float64 `json:"length"`
	Playing bool    `json:"playing"`
	// Tempo is a percentage.
	Tempo float64 `json:"tempo"`
	// Loop is empty, or a start and an end.
	Loop  []float64 `json:"loop"`
	Parts []string  `json:"parts"`
	// Mute counts the parts from 1.
	Mute []int `json:"mute"`
	// Metronome is in beats a minute, or 0, and Beats are those of a bar.
	Metronome float64 `json:"metronome"`
	Beats     int     `json:"beats"`
}

// Change leaves as it is whatever is nil.
type Change struct {
	Song      *midiio.Song `json:"-"`
	Playing   *bool        `json:"playing"`
	Seek      *float64     `json:"seek"`
	Tempo     *float64     `json:"tempo"`
	Loop      *[]float64   `json:"loop"`
	Mute      *[]int       `json:"mute"`
	Metronome *float64     `json:"metronome"`
	Beats     *int         `json:"beats"`
}

// Player plays a song, and holds the metronome's tempo. It is safe from any goroutine.
type Player struct {
	pass atomic.Pointer[Pass] // nil while it is paused
	beat atomic.Pointer[Beat]
	deck Deck // Only the callback uses it, and it outlasts any one device.

	lock   sync.Mutex
	state  State
	song   *midiio.Song
	parts  []midiio.Part
	events []midiio.Timed
	paused float64
}

// NewPlayer has no song, and its metronome is off.
func NewPlayer() *Player {
	p := &Player{}
	p.state = State{Tempo: 100, Beats: 4, Loop: []float64{}, Parts: []string{}, Mute: []int{}}
	p.beat.Store(&Beat{})
	return p
}

// Next appends the song's events for some frames to the live ones, as Deck.Next does. It is for the callback.
func (p *Player) Next(events []engine.Event, frames, rate int) []engine.Event {
	return p.deck.Next(p.pass.Load(), events, frames, rate)
}

// Beat is what the metronome should play. It is safe in the callback.
func (p *Player) Beat() Beat { return *p.beat.Load() }

// Playing reports whether a song is playing. It is safe in the callback.
func (p *Player) Playing() bool {
	pass := p.pass.Load()
	return pass != nil && !pass.Done()
}

// position is at the start again once the song has ended. The caller holds the lock.
func (p *Player) position() float64 {
	pass := p.pass.Load()
	if pass == nil {
		return p.paused
	}
	if !pass.Done() {
		return pass.Seconds()
	}
	return 0
}

// Pause stops the song where it is.
func (p *Player) Pause() {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.paused = p.position()
	p.pass.Store(nil)
}

// State describes the player, and gives its place in the song.
func (p *Player) State() (state State, position float64) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.state.Playing = p.Playing()
	return p.state, p.position()
}

func override[T any](to, from *T) {
	if from != nil {
		*to = *from
	}
}

// Check returns the error that the change would give on a new player.
func (c Change) Check() error { return NewPlayer().Change(c) }

// Change makes all of a change, or on an error none of it.
func (p *Player) Change(c Change) error {
	p.lock.Lock()
	defer p.lock.Unlock()
	song, parts := p.song, p.parts
	at := p.position()
	next := p.state
	next.Playing = p.Playing()
	if c.Song != nil {
		song, parts = c.Song, c.Song.Parts()
		at = 0
		next.open(song, parts)
	}
	override(&next.Playing, c.Playing)
	override(&next.Tempo, c.Tempo)
	override(&next.Loop, c.Loop)
	override(&next.Mute, c.Mute)
	override(&next.Metronome, c.Metronome)
	override(&next.Beats, c.Beats)
	if err := next.check(song != nil, c.Seek); err != nil {
		return err
	}
	if c.Loop != nil && len(next.Loop) > 0 && at < next.Loop[0] {
		at = next.Loop[0]
	}
	override(&at, c.Seek)
	p.song, p.parts = song, parts
	p.state = next
	if song != nil && (c.Song != nil || c.Mute != nil) {
		var muted []midiio.Part
		for _, number := range next.Mute {
			muted = append(muted, parts[number-1])
		}
		p.events = song.Arranged(muted)
	}
	p.cue(at, c.Song != nil || c.Seek != nil || c.Loop != nil || c.Mute != nil)
	p.beat.Store(&Beat{BPM: next.Metronome, Bar: next.Beats})
	return nil
}

// open describes a new song, with no loop and nothing muted.
func (s *State) open(song *midiio.Song, parts []midiio.Part) {
	s.Length = song.Seconds
	if len(song.Events) > 0 {
		s.Length = max(song.Seconds, song.Events[len(song.Events)-1].Seconds)
	}
	s.Loop = []float64{}
	s.Mute = []int{}
	s.Parts = []string{}
	for _, part := range parts {
		s.Parts = append(s.Parts, part.Name)
	}
}

func (p *Player) cue(at float64, jump bool) {
	state := &p.state
	switch {
	case !state.Playing:
		p.pass.Store(nil)
		p.paused = at
	case jump || !p.Playing():
		var loop *[2]float64
		if len(state.Loop) > 0 {
			loop = (*[2]float64)(state.Loop)
		}
		p.pass.Store(NewPass(p.events, at, state.Length, loop, state.Tempo/100))
	default:
		p.pass.Load().SetSpeed(state.Tempo / 100)
	}
}

func (s *State) check(song bool, seek *float64) error {
	within := func(x, low, high float64) bool { return x >= low && x <= high }
	switch {
	case !within(s.Tempo, 10, 400):
		return fmt.Errorf("a tempo of %g%% is out of range; choose from 10 to 400", s.Tempo)
	case s.Metronome != 0 && !within(s.Metronome, 20, 400):
		return fmt.Errorf("a metronome at %g is out of range; choose from 20 to 400 beats a minute, or 0 for none", s.Metronome)
	case s.Beats < 1 || s.Beats > 16:
		return fmt.Errorf("%d beats to a bar is out of range; choose from 1 to 16", s.Beats)
	case !song && (s.Playing || seek != nil || len(s.Loop)+len(s.Mute) > 0):
		return errors.New("there is no song; choose a MIDI file first")
	case seek != nil && !within(*seek, 0, s.Length):
		return fmt.Errorf("%g s is outside the song, which lasts %.1f s", *seek, s.Length)
	case len(s.Loop) != 0 && (len(s.Loop) != 2 || !within(s.Loop[0], 0, s.Length) || !within(s.Loop[1], s.Loop[0]+shortestLoop, midiio.MaxSeconds)):
		return fmt.Errorf("a loop needs a start within the song's %.1f s, and an end at least %g s later", s.Length, shortestLoop)
	case slices.ContainsFunc(s.Mute, func(number int) bool { return number < 1 || number > len(s.Parts) }):
		var parts []string
		for i, name := range s.Parts {
			parts = append(parts, fmt.Sprintf("%d (%s)", i+1, name))
		}
		return fmt.Errorf("there is no such part to mute; the song has: %s", text.List(parts))
	}
	return nil
}
