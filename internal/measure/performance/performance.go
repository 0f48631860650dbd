// Package performance fits a piano to recordings of ordinary music and their MIDI. It finds the MIDI in each
// recording, tunes the keys, has package regulation fit what all keys share, and then corrects each key's
// partials. Nothing here is for the callback.
package performance

import (
	"context"
	"fmt"
	"math"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/internal/measure/regulation"
)

// Options may all be left out.
type Options struct {
	// Progress is told the share of the work that is done.
	Progress func(share float64)
	// KeepRegulation and KeepKeys leave those as the starting piano has them.
	KeepRegulation, KeepKeys bool
}

// Report says what a fit found.
type Report struct {
	Matches []Match `json:"matches"`
	Seconds float64 `json:"seconds"`
	Notes   int     `json:"notes"`
	Keys    int     `json:"keys"`
	PitchHz float64 `json:"pitch_hz"`
	// Regulation is measured on excerpts, and Voicing on all of the music. Each is nil if it was not fitted.
	Regulation *Gain `json:"regulation,omitempty"`
	Voicing    *Gain `json:"voicing,omitempty"`
	// Untold is what the music said too little about, and Unfitted what the starting piano cannot take.
	Untold   []string `json:"untold"`
	Unfitted []string `json:"unfitted"`
}

// Gain is the mean difference from the recordings, by semitone and frame, before and after one stage of the fit.
type Gain struct {
	BeforeDB float64 `json:"before_db"`
	AfterDB  float64 `json:"after_db"`
}

// Each stage of the work ends at about this share of it.
const readShare, tunedShare, regulatedShare = 0.06, 0.08, 0.8

// Fit returns a piano that plays as some recordings do. The start is not changed.
func Fit(ctx context.Context, start *configs.Preset, pairs []Pair, options Options) (*configs.Preset, Report, error) {
	pieces, report, err := readPieces(ctx, pairs, options.stage(0, readShare))
	if err != nil {
		return nil, report, err
	}
	preset, err := fitPieces(ctx, start, pieces, options, &report)
	return preset, report, err
}

// stage reports the progress of a part of the work.
func (o Options) stage(from, to float64) func(share float64) {
	return func(share float64) {
		if o.Progress != nil {
			o.Progress(from + share*(to-from))
		}
	}
}

func readPieces(ctx context.Context, pairs []Pair, progress func(share float64)) (pieces []*piece, report Report, err error) {
	// Recordings whose pitches lie over mostApartCents apart are not of one tuning.
	const mostApartCents = 25
	if len(pairs) == 0 || len(pairs) > MostPairs {
		return nil, report, fmt.Errorf("there are %d recordings; give from 1 to %d", len(pairs), MostPairs)
	}
	for i, pair := range pairs {
		progress(float64(i) / float64(len(pairs)))
		p, match, err := readPiece(ctx, pair)
		if err != nil {
			return nil, report, err
		}
		pieces = append(pieces, p)
		report.Matches = append(report.Matches, match)
		report.Seconds += p.Sound.Seconds()
		report.Notes += len(p.notes)
		if report.Seconds > 60*MostMinutes {
			return nil, report, fmt.Errorf("the recordings have over %d minutes of music; give fewer", MostMinutes)
		}
		if math.Abs(p.cents-pieces[0].cents) > mostApartCents {
			return nil, report, fmt.Errorf("%s is tuned to about %.0f Hz and %s to %.0f Hz; give recordings of one tuning",
				pairs[0].Sound, 440*dsp.Ratio(pieces[0].cents), pair.Sound, 440*dsp.Ratio(p.cents))
		}
	}
	return pieces, report, nil
}

func fitPieces(ctx context.Context, start *configs.Preset, pieces []*piece, options Options, report *Report) (*configs.Preset, error) {
	// The tuning comes first, since the other stages compare semitone by semitone.
	preset, err := tune(ctx, start, pieces, !options.KeepKeys)
	if err != nil {
		return nil, err
	}
	report.PitchHz = preset.Piano.Tuning.PitchHz
	if !canTune(start) {
		report.PitchHz = 440 * dsp.Ratio(pieces[0].cents)
	}
	voicingFrom := tunedShare
	if !options.KeepRegulation {
		result, err := regulate(ctx, preset, pieces, options.stage(tunedShare, regulatedShare))
		if err != nil {
			return nil, err
		}
		preset = result.Preset
		report.Regulation = &Gain{result.BeforeDB, result.AfterDB}
		report.Untold = result.Untold
		voicingFrom = regulatedShare
	}
	if !options.KeepKeys && acts(start, "loss") {
		result, err := voice(ctx, preset, pieces, options.stage(voicingFrom, 1))
		if err != nil {
			return nil, err
		}
		report.Voicing = &Gain{result.beforeDB, result.afterDB}
		preset, err = matchLoudness(result.preset, start)
		if err != nil {
			return nil, err
		}
	}
	report.describe(start, pieces, options)
	return preset, preset.Validate()
}

func regulate(ctx context.Context, start *configs.Preset, pieces []*piece, progress func(share float64)) (regulation.Result, error) {
	var all []regulation.Piece
	for _, p := range pieces {
		all = append(all, p.Piece)
	}
	return regulation.Fit(ctx, start, all, regulation.Options{Progress: progress})
}

// matchLoudness makes a piano as loud as another, since a recording's own level says nothing.
func matchLoudness(fitted, other *configs.Preset) (*configs.Preset, error) {
	const seconds = 20
	var lufs [2]float64
	for i, preset := range []*configs.Preset{fitted, other} {
		p, err := newDryPiano(preset)
		if err != nil {
			return nil, err
		}
		meter := analysis.NewLoudness(renderRate)
		meter.Add(p.RecordSong(*demo.Song(), seconds))
		p.Close()
		lufs[i] = meter.LUFS()
	}
	matched := *fitted
	if !acts(fitted, "level_db") || math.IsInf(min(lufs[0], lufs[1]), 0) {
		return fitted, nil
	}
	for key := range matched.Piano.Keys {
		k := &matched.Piano.Keys[key]
		k.LevelDB = limited("keys.C4.level_db", k.LevelDB+lufs[1]-lufs[0])
	}
	return &matched, nil
}
