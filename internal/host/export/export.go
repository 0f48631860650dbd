// Package export renders a song to a sound file. Nothing here is for the callback.
package export

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/files/wavout"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/midiio"
)

// Options describe the file, whose format follows from its name's ending.
type Options struct {
	Rate, Bits           int
	Title, Artist, Album string
	// LUFS is the loudness to normalise to, or 0 for none. CeilingDB then limits the true peak.
	LUFS, CeilingDB float64
	// Notify is told what the player should know, and Progress the share that is done. Either may be nil.
	Notify   func(string)
	Progress func(share float64)
}

// Check refuses what is out of range.
func (o *Options) Check() error {
	if o.LUFS != 0 && !(o.LUFS >= -40 && o.LUFS <= -8) {
		return fmt.Errorf("a loudness of %g LUFS is out of range; choose from -40 to -8", o.LUFS)
	} else if !(o.CeilingDB >= -12 && o.CeilingDB <= 0) {
		return fmt.Errorf("a ceiling of %g dBTP is out of range; choose from -12 to 0", o.CeilingDB)
	}
	return engine.Host{Rate: o.Rate}.Validate()
}

// Result describes what was written.
type Result struct {
	offline.Result
	Stats engine.Stats
	// LUFS is measured only where it was asked for.
	LUFS float64
}

// File writes a sound file, which appears under its name only when it is complete.
func File(ctx context.Context, preset configs.Preset, song *midiio.Song, path string, o Options) (r Result, err error) {
	if err := o.Check(); err != nil {
		return r, err
	}
	file, err := create(path, &o)
	if err != nil {
		return r, err
	}
	defer file.Discard()
	f, wav := formatOf(path)
	most := wavout.MaxBytes/float64(o.Rate*o.Bits/4) - offline.TailSeconds
	if wav && song.Seconds > most {
		return r, fmt.Errorf("the song lasts %.0f minutes, and a WAV file holds %.0f at this --rate and --bits", song.Seconds/60, most/60)
	}
	if o.LUFS == 0 {
		r, err = o.play(ctx, &preset, song, 1, file.Write)
	} else {
		o.CeilingDB -= meterDB
		if f.quality > 0 {
			o.CeilingDB -= lossyDB
		}
		r, err = o.normalise(ctx, &preset, song, path, file)
	}
	if err != nil {
		return r, err
	}
	return r, file.Close()
}

// play renders the song, and reports its progress as a share of the whole export.
func (o *Options) play(ctx context.Context, preset *configs.Preset, song *midiio.Song, share float64, out func(left, right []float32) error) (r Result, err error) {
	piano, err := offline.New(preset, o.Rate, o.Notify)
	if err != nil {
		return r, err
	}
	defer piano.Close()
	frames := 0.0
	r.Result, err = piano.Play(ctx, song, func(left, right []float32) error {
		frames += float64(len(left))
		if o.Progress != nil {
			o.Progress(share * min(frames/float64(o.Rate)/(song.Seconds+1), 1))
		}
		return out(left, right)
	})
	r.Stats = piano.Stats()
	return r, err
}

func (o *Options) normalise(ctx context.Context, preset *configs.Preset, song *midiio.Song, path string, file writer) (r Result, err error) {
	const playShare = 0.6
	s, err := newSpool(path)
	if err != nil {
		return r, err
	}
	defer s.Discard()
	preset.Engine.Output.GainDB = -headroomDB
	meter := analysis.NewLoudness(o.Rate)
	r, err = o.play(ctx, preset, song, playShare, func(left, right []float32) error {
		for t := range left { // so that the meter's gate lies where it would without the headroom
			left[t], right[t] = left[t]*headroom, right[t]*headroom
		}
		meter.Add(left, right)
		return s.write(left, right)
	})
	if err != nil {
		return r, err
	}
	if math.IsInf(meter.LUFS(), -1) {
		return r, errors.New("it is silent or too short, so it has no loudness to normalise")
	}
	gainDB, got, err := s.gainFor(ctx, o.LUFS, meter.LUFS(), o.CeilingDB, o.Rate)
	if err != nil {
		return r, err
	}
	r.LUFS = got
	r.Peak = 0
	return r, s.replay(ctx, newLimiter(gainDB, o.CeilingDB, o.Rate), func(left, right []float32) error {
		for t := range left {
			r.Peak = max(r.Peak, left[t], -left[t], right[t], -right[t])
		}
		return file.Write(left, right)
	})
}
