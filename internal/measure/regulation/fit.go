// Package regulation finds a piano's regulation from recordings of music and their MIDI. It renders excerpts, puts
// them in a room, and compares the spectrograms; the regulation and the rooms are fitted together by the
// Gauss-Newton method, or the rooms would hide in the dampers. Nothing here is for the callback.
package regulation

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/midiio"
)

// Piece is a recording with the MIDI that was played, on the same clock.
type Piece struct {
	Sound analysis.Sound
	Song  *midiio.Song
	// Room is the same for pieces that share a room and microphones.
	Room int
}

// Options may all be left out.
type Options struct {
	// Progress is told the share of the work that is done.
	Progress func(share float64)
	// Seconds is about how much of the music is listened to, and Rounds how often the slopes are measured.
	Seconds float64
	Rounds  int
	// Fixed are parameters to leave as they are.
	Fixed []string
}

// Result is the fitted piano.
type Result struct {
	Preset *configs.Preset
	// Untold are the topics on which the music said too little, such as "the una corda". They are left as they were.
	Untold []string
	// BeforeDB and AfterDB are the mean difference from the excerpts, by semitone and frame, each in its best room.
	BeforeDB, AfterDB float64
}

const (
	listenedSeconds, usualRounds = 120, 5
	renderRate                   = 48000
	// A slope is measured over probeUnits: far enough that the collisions' chance details do not count.
	probeUnits = 0.6
	// An unknown that is still uncertain by untoldUnits has not been told by the music.
	untoldUnits = 0.8
	// At most mostWorkers pianos play at once, which bounds the memory.
	mostWorkers = 4
)

// stretches are the multiples of a step that are tried. Reweighting makes each step too short.
var stretches = []float64{5, 2.5, 1.3, 0.5}

type fit struct {
	model
	start *configs.Preset
	moves []unknown

	progressLock  sync.Mutex
	progress      func(share float64)
	done, planned int
}

// Fit regulates a piano to sound like some pieces. The start is not changed.
func Fit(ctx context.Context, start *configs.Preset, pieces []Piece, options Options) (Result, error) {
	f := &fit{start: start, moves: unknownsFor(start, options.Fixed), progress: options.Progress}
	f.excerpts, f.rooms = chooseExcerpts(pieces, cmp.Or(options.Seconds, listenedSeconds))
	if len(f.excerpts) == 0 {
		return Result{}, errors.New("the music is too short to fit a piano to; give at least half a minute, and better some minutes")
	}
	f.unknowns, f.pieces = len(f.moves), len(pieces)
	rounds := cmp.Or(options.Rounds, usualRounds)
	f.planned = 1 + rounds*(f.unknowns+len(stretches))
	dry, err := f.render(ctx, make(point, f.unknowns))
	if err != nil {
		return Result{}, err
	}
	x := f.fitRooms(f.model.start(dry), dry, 8)
	var result Result
	_, result.BeforeDB = f.cost(x, dry)
	var spreads []float64
	for round := range rounds {
		byUnknown, err := f.measureSlopes(ctx, x, dry, round)
		if err != nil {
			return Result{}, err
		}
		var step []float64
		step, spreads = f.linearise(x, dry, byUnknown).solve()
		if x, dry, err = f.descend(ctx, x, dry, step); err != nil {
			return Result{}, err
		}
	}
	_, result.AfterDB = f.cost(x, dry)
	result.Untold = f.leaveUntold(x, spreads)
	result.Preset, err = regulate(start, f.moves, x)
	return result, err
}

// render plays every excerpt on the piano of a point, with no room.
func (f *fit) render(ctx context.Context, x point) ([]Spectrogram, error) {
	const clearOfLimiterDB = -20
	preset, err := regulate(f.start, f.moves, x)
	if err != nil {
		return nil, err
	}
	preset.Engine.Room.Level = 0
	preset.Engine.Output.GainDB = clearOfLimiterDB
	piano, err := offline.New(preset, renderRate, nil)
	if err != nil {
		return nil, err
	}
	defer piano.Close()
	dry := make([]Spectrogram, len(f.excerpts))
	for i, e := range f.excerpts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		dry[i] = e.render(piano)
	}
	f.advance()
	return dry, nil
}

func (f *fit) advance() {
	f.progressLock.Lock()
	defer f.progressLock.Unlock()
	f.done++
	if f.progress != nil {
		f.progress(float64(f.done) / float64(f.planned))
	}
}

// each does some work for each number under a count, on several processors.
func each(count int, work func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), mostWorkers))
	for i := range count {
		group.Go(func() error { return work(i) })
	}
	return group.Wait()
}

// measureSlopes moves each unknown in turn. Rounds probe in opposite directions, so that none is blind at the end of a range.
func (f *fit) measureSlopes(ctx context.Context, x point, dry []Spectrogram, round int) (slopes, error) {
	probe := probeUnits * float64(1-2*(round%2))
	here := make([]Spectrogram, len(dry))
	for e := range here {
		here[e] = f.hear(x, e, dry[e])
	}
	byUnknown := make(slopes, f.unknowns)
	return byUnknown, each(f.unknowns, func(i int) error {
		moved := slices.Clone(x)
		moved[i] += probe
		there, err := f.render(ctx, moved)
		for e := range there {
			there[e] = f.hear(x, e, there[e])
			for frame := range there[e] {
				for band, db := range &here[e][frame] {
					there[e][frame][band] = (there[e][frame][band] - db) / float32(probe)
				}
			}
		}
		byUnknown[i] = there
		return err
	})
}

// descend returns the best point along a step, with its rendering.
func (f *fit) descend(ctx context.Context, x point, dry []Spectrogram, step []float64) (point, []Spectrogram, error) {
	type try struct {
		x    point
		dry  []Spectrogram
		cost float64
	}
	tries := make([]try, len(stretches), len(stretches)+1)
	err := each(len(stretches), func(i int) (err error) {
		t := &tries[i]
		t.x = f.moved(x, step, stretches[i])
		if t.dry, err = f.render(ctx, t.x); err != nil {
			return err
		}
		t.x = f.fitRooms(t.x, t.dry, 1)
		t.cost, _ = f.cost(t.x, t.dry)
		return nil
	})
	cost, _ := f.cost(x, dry)
	best := slices.MinFunc(append(tries, try{x, dry, cost}), func(a, b try) int { return cmp.Compare(a.cost, b.cost) })
	return best.x, best.dry, err
}

// leaveUntold puts back the unknowns of each topic on which the music said too little, and lists those topics.
func (f *fit) leaveUntold(x point, spreads []float64) (untold []string) {
	for _, topic := range topics {
		var indexes []int
		told := false
		for i, u := range f.moves {
			if u.topic == topic {
				indexes = append(indexes, i)
				told = told || spreads[i] < untoldUnits
			}
		}
		if told || indexes == nil {
			continue
		}
		untold = append(untold, topic)
		for _, i := range indexes {
			x[i] = 0
		}
	}
	return untold
}
