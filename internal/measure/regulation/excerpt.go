package regulation

import (
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	// An excerpt lasts about excerptSeconds. It is played from leadSeconds earlier, so that the notes before it ring in it.
	excerptSeconds, leadSeconds = 15, 2.5
	// A piece under shortestSeconds is left out.
	shortestSeconds = leadSeconds + 1
)

var leadFrames = int(math.Round(leadSeconds / StepSeconds))

// excerpt is a stretch of one piece.
type excerpt struct {
	piece, room int
	song        midiio.Song // from the start of the lead
	// recorded is in dB over the floor. Both start after the lead.
	recorded, floor Spectrogram
}

// chooseExcerpts spreads some seconds evenly over the rooms' pieces. A short piece counts for more than its length.
func chooseExcerpts(pieces []Piece, seconds float64) (excerpts []*excerpt, rooms int) {
	weight := func(p *Piece) float64 { return math.Sqrt(p.seconds()) }
	total := 0.0
	for i := range pieces {
		total += weight(&pieces[i])
	}
	var numbers []int
	for i := range pieces {
		p := &pieces[i]
		if p.seconds() < shortestSeconds {
			continue
		}
		if !slices.Contains(numbers, p.Room) {
			numbers = append(numbers, p.Room)
		}
		for _, e := range p.excerpts(seconds * weight(p) / total) {
			e.piece, e.room = i, slices.Index(numbers, p.Room)
			excerpts = append(excerpts, e)
		}
	}
	return excerpts, len(numbers)
}

// span is the time in which there are both sound and notes.
func (p *Piece) span() (from, to float64) {
	events := p.Song.Events
	first := slices.IndexFunc(events, func(e midiio.Timed) bool { return e.Status&^15 == midi.NoteOn && e.Data2 > 0 })
	if first < 0 {
		return 0, 0
	}
	return max(events[first].Seconds-leadSeconds, 0), min(p.Sound.Seconds(), events[len(events)-1].Seconds+1)
}

func (p *Piece) seconds() float64 {
	from, to := p.span()
	return max(to-from, 0)
}

func (p *Piece) excerpts(seconds float64) (excerpts []*excerpt) {
	recorded := NewSpectrogram(p.Sound)
	floor := Floor(recorded)
	recorded.levels(floor)
	from, to := p.span()
	usable := to - from - leadSeconds
	seconds = min(max(seconds, excerptSeconds/2), usable)
	count := math.Ceil(seconds / excerptSeconds)
	frames := int(seconds / count / StepSeconds)
	for i := range int(count) {
		middle := from + leadSeconds + (float64(i)+0.5)*usable/count
		first := max(min(int(middle/StepSeconds)-frames/2, len(recorded)-frames), leadFrames)
		last := min(first+frames, len(recorded))
		excerpts = append(excerpts, &excerpt{
			song:     cutSong(p.Song, float64(first-leadFrames)*StepSeconds, float64(last)*StepSeconds),
			recorded: slices.Clone(recorded[first:last]),
			floor:    slices.Clone(floor[first:last]),
		})
	}
	return excerpts
}

// cutSong is a stretch of a song. It starts with the controllers where they then stood.
func cutSong(song *midiio.Song, from, to float64) midiio.Song {
	var start, rest []midiio.Timed
	for _, e := range song.Events {
		e.Seconds -= from
		kind := e.Status &^ 15
		switch {
		case e.Seconds > to-from:
		case e.Seconds >= 0:
			rest = append(rest, e)
		case kind == midi.ControlChange:
			start = slices.DeleteFunc(start, func(old midiio.Timed) bool { return old.Status == e.Status && old.Data1 == e.Data1 })
			start = append(start, midiio.Timed{Status: e.Status, Data1: e.Data1, Data2: e.Data2})
		}
	}
	return midiio.Song{Events: append(start, rest...), Seconds: to - from}
}

// render plays the excerpt with its lead.
func (e *excerpt) render(p *offline.Piano) Spectrogram {
	p.Silence()
	left, right := p.RecordSong(e.song, e.song.Seconds+windowSeconds)
	return NewSpectrogram(analysis.Sound{Rate: float64(p.Rate), Left: left, Right: right})
}

// hear is a rendering as the recording's microphones would have heard it, in dB over its floor.
func (e *excerpt) hear(dry Spectrogram, room *Room, gainDB float64) Spectrogram {
	return room.Place(dry, gainDB)[leadFrames:][:len(e.floor)].levels(e.floor)
}
