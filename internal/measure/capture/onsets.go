package capture

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// The spectrum is taken over windowFrames, hops times in that length.
	windowFrames, hops = 1024, 4
	// What a bin has held falls to holdKeep in a hop. The bin counts as new from newRatio over that.
	holdKeep, newRatio = 0.9, 4
	// Nothing counts under faintest, or under the loudest bin by more than codingShare, where coding leaves holes.
	faintest, codingShare = 1e-13, 1e-8
	// An onset's bins rise by leastRiseDB in all, and by more than any others within apartHops.
	leastRiseDB, apartHops = 15, 8
)

// sounds lists what starts in a take, and guesses at the pitch of each that stands alone.
func (r *recording) sounds(ctx context.Context, progress func(share float64)) ([]*sound, error) {
	low, err := r.lowered(ctx)
	if err != nil {
		return nil, err
	}
	rises, powers, totals := novelty(low)
	var sounds []*sound
	for i, rise := range rises {
		from := max(i-apartHops, 0)
		to := min(i+apartHops+1, len(rises))
		if rise > leastRiseDB && i == from+slices.Index(rises[from:to], slices.Max(rises[from:to])) {
			// A rise is greatest when the onset lies a little before the middle of the window.
			at := (float64(i)/hops - 0.6) * windowFrames / low.Rate
			power := slices.Max(powers[from:to])
			sounds = append(sounds, &sound{recording: r, at: max(at, 0), levelDB: dsp.PowerDB(power), overDB: dsp.PowerDB(power / (totals[from] + faintest))})
		}
	}
	var alone []*sound
	for i, s := range sounds {
		s.end = undisturbedUntil(sounds, i, rivals)
		if s.end-s.at > shortestSeconds && !followsLouder(sounds, i) {
			alone = append(alone, s)
		}
	}
	return sounds, each(ctx, len(alone), progress, func(i int) error {
		s := alone[i]
		s.at = onset(low, s.at)
		s.guesses = guess(low.Cut(s.at, s.end), low.Cut(0, s.at))
		return nil
	})
}

// novelty is, for a window that ends at each hop, how far the new bins have risen in dB, their power, and that of all bins.
func novelty(s analysis.Sound) (rises, powers, totals []float64) {
	var analyzer analysis.Analyzer
	var held [windowFrames / 2]float64
	var recent [hops][windowFrames / 2]float64
	part := analysis.Sound{Rate: s.Rate, Left: make([]float32, windowFrames), Right: make([]float32, windowFrames)}
	for end := 0; end <= len(s.Left); end += windowFrames / hops {
		lead := max(windowFrames-end, 0)
		copy(part.Left[lead:], s.Left[end+lead-windowFrames:end])
		copy(part.Right[lead:], s.Right[end+lead-windowFrames:end])
		now := analyzer.Of(part).Power
		old := &recent[len(rises)%(hops-1)]
		floor := faintest + codingShare*slices.Max(now)
		rise := 0.0
		power := 0.0
		for bin := 1; bin < len(now)-1; bin++ {
			held[bin] = max(holdKeep*held[bin], old[bin-1], old[bin], old[bin+1], floor)
			ratio := now[bin] / (newRatio * held[bin])
			if ratio > 1 {
				rise, power = rise+dsp.PowerDB(ratio), power+now[bin]
			}
		}
		copy(old[:], now)
		rises, powers, totals = append(rises, rise), append(powers, power), append(totals, floats.Sum(now))
	}
	return rises, powers, totals
}

const (
	// A note needs shortestSeconds with no other sound within rivalDB of its own level.
	shortestSeconds, rivalDB = 0.6, 15
	// A weaker sound within attackSeconds of another is a part of that.
	attackSeconds = 0.4
)

func rivals(next, s *sound) bool { return next.levelDB > s.levelDB-rivalDB }

// undisturbedUntil returns the start of the next sound that would disturb the given sound.
func undisturbedUntil(sounds []*sound, i int, disturbs func(next, s *sound) bool) float64 {
	s := sounds[i]
	for _, next := range sounds[i+1:] {
		if next.recording == s.recording && disturbs(next, s) && (next.at > s.at+attackSeconds || next.levelDB > s.levelDB) {
			return next.at - marginSeconds
		}
	}
	return s.recording.seconds()
}

// marginSeconds cover the doubt about when a sound starts.
const marginSeconds = 0.04

func followsLouder(sounds []*sound, i int) bool {
	return i > 0 && sounds[i].at-sounds[i-1].at < attackSeconds && sounds[i-1].levelDB >= sounds[i].levelDB
}

// each shares some jobs among the cores.
func each(ctx context.Context, jobs int, progress func(share float64), do func(job int) error) error {
	var group errgroup.Group
	var lock sync.Mutex
	done := 0
	group.SetLimit(runtime.NumCPU())
	for job := range jobs {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			err := do(job)
			lock.Lock()
			defer lock.Unlock()
			done++
			progress(float64(done) / float64(jobs))
			return err
		})
	}
	return group.Wait()
}

const (
	// An onset is sought from earlySeconds before a rough one until lateSeconds after it, against the pastSeconds before.
	earlySeconds, lateSeconds, pastSeconds = 0.06, 0.09, 0.5
	// It lies at most riseSeconds before the sound comes to sureShare of its peak. There it first
	// comes to onsetShare, and to overNoise times the forecast's error in as long before.
	riseSeconds, sureShare, onsetShare, overNoise = 0.022, 0.3, 0.03, 1.4
	// predictorOrder follows some hundred partials.
	predictorOrder = 400
)

// onset finds where the sound first departs from what the ring before it foretells.
func onset(s analysis.Sound, rough float64) float64 {
	from := max(rough-earlySeconds, 0)
	past, coming := s.Cut(from-pastSeconds, from), s.Cut(from, rough+lateSeconds)
	errors := make([]float64, len(coming.Left))
	for _, side := range [][2][]float32{{past.Left, coming.Left}, {past.Right, coming.Right}} {
		for t, x := range forecast(side[0], len(errors)) {
			errors[t] = max(errors[t], math.Abs(float64(side[1][t])-x))
		}
	}
	peak := slices.Max(errors)
	rise := int(riseSeconds * s.Rate)
	sure := slices.IndexFunc(errors, func(e float64) bool { return e >= sureShare*peak })
	first := max(sure-rise, 0)
	threshold := max(onsetShare*peak, overNoise*slices.Max(errors[max(first-rise, 0):first+1]))
	for first < sure && errors[first] <= threshold {
		first++
	}
	return from + float64(first)/s.Rate
}

// forecast carries a sound on by linear prediction, with Burg's method, whose filter is always stable.
func forecast(past []float32, frames int) []float64 {
	all := make([]float64, len(past), len(past)+frames)
	for t, x := range past {
		all[t] = float64(x)
	}
	forward := slices.Clone(all)
	backward := slices.Clone(all)
	filter := []float64{1}
	for range min(predictorOrder, len(past)/4) {
		forward, backward = forward[1:], backward[:len(backward)-1]
		shared, power := 0.0, 1e-30
		for t, f := range forward {
			shared, power = shared+f*backward[t], power+f*f+backward[t]*backward[t]
		}
		reflection := -2 * shared / power
		for t, f := range forward {
			forward[t], backward[t] = f+reflection*backward[t], backward[t]+reflection*f
		}
		filter = append(filter, 0)
		for i, old := range slices.Clone(filter) {
			filter[len(filter)-1-i] += reflection * old
		}
	}
	for range frames {
		next := 0.0
		for i, weight := range filter[1:] {
			next -= weight * all[len(all)-1-i]
		}
		all = append(all, next)
	}
	return all[len(past):]
}
