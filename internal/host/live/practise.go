package live

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/practice"
	"github.com/aliquot-piano/aliquot/midiio"
)

// shortestLoop is in seconds.
const shortestLoop = 0.2

// Practice is the state of the song player and the metronome. Times are in seconds of the song at its own tempo.
type Practice struct {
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

// PracticeChange leaves as it is whatever is nil.
type PracticeChange struct {
	Song      *midiio.Song `json:"-"`
	Playing   *bool        `json:"playing"`
	Seek      *float64     `json:"seek"`
	Tempo     *float64     `json:"tempo"`
	Loop      *[]float64   `json:"loop"`
	Mute      *[]int       `json:"mute"`
	Metronome *float64     `json:"metronome"`
	Beats     *int         `json:"beats"`
}

// stand holds the song that is being practised.
type stand struct {
	pass atomic.Pointer[practice.Pass] // nil while it is paused
	beat atomic.Pointer[practice.Beat]
	deck practice.Deck // the callback's, which outlasts any one device

	lock   sync.Mutex
	state  Practice
	song   *midiio.Song
	parts  []midiio.Part
	events []midiio.Timed
	paused float64
}

func (s *stand) init() {
	s.state = Practice{Tempo: 100, Beats: 4, Loop: []float64{}, Parts: []string{}, Mute: []int{}}
	s.beat.Store(&practice.Beat{})
}

func (s *stand) playing() bool {
	pass := s.pass.Load()
	return pass != nil && !pass.Done()
}

// position is at the start again once the song has ended. The caller holds the lock.
func (s *stand) position() float64 {
	if pass := s.pass.Load(); pass == nil {
		return s.paused
	} else if !pass.Done() {
		return pass.Seconds()
	}
	return 0
}

func (s *stand) pause() {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.paused = s.position()
	s.pass.Store(nil)
}

// Practice describes the player, and gives its place in the song.
func (r *Session) Practice() (state Practice, position float64) {
	s := &r.stand
	s.lock.Lock()
	defer s.lock.Unlock()
	s.state.Playing = s.playing()
	return s.state, s.position()
}

func take[T any](to, from *T) {
	if from != nil {
		*to = *from
	}
}

// Practise makes all of a change, or on an error none of it.
func (r *Session) Practise(c PracticeChange) error {
	if err := r.stand.change(c); err != nil {
		return err
	}
	r.with(func() { r.edition++ })
	if c.Song != nil && c.Song.NotesSkipped > 0 {
		r.notify(fmt.Sprintf("skipping the song's %d drum notes", c.Song.NotesSkipped))
	}
	return nil
}

// Check returns the error that the change would give as the first one.
func (c PracticeChange) Check() error {
	var s stand
	s.init()
	return s.change(c)
}

func (s *stand) change(c PracticeChange) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	next, song, parts, at := s.state, s.song, s.parts, s.position()
	if next.Playing = s.playing(); c.Song != nil {
		song, parts, at = c.Song, c.Song.Parts(), 0
		next.Length, next.Loop, next.Parts, next.Mute = song.Seconds, []float64{}, []string{}, []int{}
		if len(song.Events) > 0 {
			next.Length = max(song.Seconds, song.Events[len(song.Events)-1].Seconds)
		}
		for _, part := range parts {
			next.Parts = append(next.Parts, part.Name)
		}
	}
	take(&next.Playing, c.Playing)
	take(&next.Tempo, c.Tempo)
	take(&next.Loop, c.Loop)
	take(&next.Mute, c.Mute)
	take(&next.Metronome, c.Metronome)
	take(&next.Beats, c.Beats)
	if err := next.check(song != nil, c.Seek); err != nil {
		return err
	}
	if c.Loop != nil && len(next.Loop) > 0 && at < next.Loop[0] {
		at = next.Loop[0]
	}
	take(&at, c.Seek)
	if s.song, s.parts, s.state = song, parts, next; song != nil && (c.Song != nil || c.Mute != nil) {
		var muted []midiio.Part
		for _, number := range next.Mute {
			muted = append(muted, parts[number-1])
		}
		s.events = song.Arranged(muted)
	}
	s.cue(at, c.Song != nil || c.Seek != nil || c.Loop != nil || c.Mute != nil)
	s.beat.Store(&practice.Beat{BPM: next.Metronome, Bar: next.Beats})
	return nil
}

func (s *stand) cue(at float64, jump bool) {
	switch state := &s.state; {
	case !state.Playing:
		s.pass.Store(nil)
		s.paused = at
	case jump || !s.playing():
		var loop *[2]float64
		if len(state.Loop) > 0 {
			loop = (*[2]float64)(state.Loop)
		}
		s.pass.Store(practice.NewPass(s.events, at, state.Length, loop, state.Tempo/100))
	default:
		s.pass.Load().SetSpeed(state.Tempo / 100)
	}
}

func (p *Practice) check(song bool, seek *float64) error {
	within := func(x, low, high float64) bool { return x >= low && x <= high }
	switch {
	case !within(p.Tempo, 10, 400):
		return fmt.Errorf("a tempo of %g%% is out of range; choose from 10 to 400", p.Tempo)
	case p.Metronome != 0 && !within(p.Metronome, 20, 400):
		return fmt.Errorf("a metronome at %g is out of range; choose from 20 to 400 beats a minute, or 0 for none", p.Metronome)
	case p.Beats < 1 || p.Beats > 16:
		return fmt.Errorf("%d beats to a bar is out of range; choose from 1 to 16", p.Beats)
	case !song && (p.Playing || seek != nil || len(p.Loop)+len(p.Mute) > 0):
		return errors.New("there is no song; choose a MIDI file first")
	case seek != nil && !within(*seek, 0, p.Length):
		return fmt.Errorf("%g s is outside the song, which lasts %.1f s", *seek, p.Length)
	case len(p.Loop) != 0 && (len(p.Loop) != 2 || !within(p.Loop[0], 0, p.Length) || !within(p.Loop[1], p.Loop[0]+shortestLoop, midiio.MaxSeconds)):
		return fmt.Errorf("a loop needs a start within the song's %.1f s, and an end at least %g s later", p.Length, shortestLoop)
	case slices.ContainsFunc(p.Mute, func(number int) bool { return number < 1 || number > len(p.Parts) }):
		var parts []string
		for i, name := range p.Parts {
			parts = append(parts, fmt.Sprintf("%d (%s)", i+1, name))
		}
		return fmt.Errorf("there is no such part to mute; the song has: %s", text.List(parts))
	}
	return nil
}

// Play starts a song, in place of any other. With nil it only pauses that.
func (r *Session) Play(song *midiio.Song) {
	_ = r.Practise(PracticeChange{Song: song, Playing: new(song != nil)}) // which cannot be out of range
}
