package modes

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// A line's level is taken over its first levelSeconds. It must be leastRatio times the noise in some recording.
	levelSeconds, leastRatio = 0.5, 2
	// A line that is lost in the noise is taken to lie at lostShare of it.
	lostShare = 0.15
	// Recordings are brought into phase over alignSeconds on either side: slower than a unison's
	// beats matter, and faster than two takes drift apart.
	alignSeconds = 0.15
	// Two takes agree to about takeError of a line's power, so none counts for more once its noise is under that.
	takeError = 0.03
	// An error counts against the level over weighSeconds on either side, so that it is one of dB.
	weighSeconds = 0.12
	// The start of a tone matters most: the weight of an error halves by earlySeconds.
	earlySeconds = 1.5
	// usualDelay is how late, in seconds, a line's rise makes it.
	usualDelay = 0.004
)

// sort holds the settings for fitting one kind of spectral line.
type sort struct {
	// modes is how many it may have, by its level in dB against the loudest partial.
	modes dsp.Curve
	// noiseShare of what lies between the partials is noise beside it.
	noiseShare float64
	// Its modes are raised to its level if they hold leastExplained of its power, and dropped under worthwhile.
	leastExplained, worthwhile float64
}

var (
	partialLines = sort{dsp.Curve{{-60, 2}, {-48, 3}, {-36, 5}, {-20, 6}}, 1, 0.5, 0.01}
	otherLines   = sort{dsp.Curve{{-45, 1}, {-35, 2}}, 0.25, 0.7, 0.2}
)

// view is one recording of a line.
type view struct {
	envelope
	noise        []float64
	level, ratio float64 // at its start: its own power, and that with the noise over the noise
}

func (k *key) view(r *recording, b *band, noiseShare float64) view {
	v := view{envelope: r.envelope(b)}
	var power, noise float64
	for i := range v.envelope[0] {
		v.noise = append(v.noise, noiseShare*b.noiseHz()*k.density(r, b.hz, float64(i)*b.hop)+1e-14)
		if i < b.first() {
			power, noise = power+v.power(i), noise+v.noise[i]
		}
	}
	v.level = max(power-noise, lostShare*min(noise, power)+1e-20) / float64(b.first())
	v.ratio = power / noise
	return v
}

// first returns the number of samples over which a level is measured.
func (b *band) first() int { return int(levelSeconds/b.hop) + 1 }

// edge is the band's view of a step at the onset.
func (b *band) edge(i int) float64 {
	return math.Erfc((usualDelay-float64(i)*b.hop)/b.width/math.Sqrt2) / 2
}

// fitLine fits the line near a frequency with as many modes as its level allows, unless it cannot be heard.
func (k *key) fitLine(hz, width float64, s *sort) (l line, ok bool) {
	b := k.recordings[0].band(hz, width)
	views := make([]view, len(k.recordings))
	share := 0.0 // of the loudest partial, in the recording where that is most
	for i, r := range k.recordings {
		views[i] = k.view(r, &b, s.noiseShare)
		if r.loudest == 0 {
			r.loudest = k.loudestPartial(r)
		}
		if views[i].ratio > leastRatio {
			share = max(share, views[i].level/r.loudest)
		}
	}
	if dsp.PowerDB(share) < -depthDB {
		return l, false
	}
	mean, noise := consensus(views, &b)
	p := newProblem(&b, mean, noise, dsp.Gain(-2*depthDB)/share, k.cut)
	l = line{hz: b.hz, Line: stringing.Line{RiseMS: 1000 * usualDelay, Modes: p.fit(int(s.modes.At(dsp.PowerDB(share))), &k.limits)}}
	if len(l.Modes) == 0 {
		return l, false
	}
	strongestFirst(l.Modes)
	l.steady = l.Modes[0].DBPerSecond*dsp.NepersPerDB < 1.001*p.slowest
	unit := math.Sqrt(stringing.MeanPower(l.Modes, stringing.LoudnessSeconds))
	for i := range l.Modes {
		l.Modes[i].Gains[0] /= complex(unit, 0)
		l.Modes[i].Gains[1] /= complex(unit, 0)
	}
	// Least squares leaves out what it cannot follow. A little of that is made up; the rest is noise.
	explained := p.level()
	for _, v := range views {
		l.LevelsDB = append(l.LevelsDB, dsp.PowerDB(v.level/max(explained, s.leastExplained))+dsp.DB(unit))
	}
	return l, explained > s.worthwhile
}

func (k *key) loudestPartial(r *recording) (loudest float64) {
	s := r.Spectrum(0, levelSeconds)
	for _, hz := range k.partialsHz {
		loudest = max(loudest, s.Band(hz-k.tuning.F0()/4, hz+k.tuning.F0()/4))
	}
	return loudest + 1e-20
}

// spread sums values over some places on either side, by a triangle.
func spread[T float64 | complex128](values []T, reach int) []T {
	for range 2 {
		sums := make([]T, len(values))
		for i := range values {
			for _, value := range values[max(i-reach/2, 0):min(i+reach/2+1, len(values))] {
				sums[i] += value
			}
		}
		values = sums
	}
	return values
}

// consensus is the line as all recordings have it, at a level of 1, and the noise that is left in that.
func consensus(views []view, b *band) (mean envelope, noise []float64) {
	const clean = 1e3 // a ratio beyond which only its length speaks for a recording
	lead := &views[0]
	for i := range views {
		worth := func(v *view) float64 { return math.Log1p(min(v.ratio, clean)) * float64(len(v.noise)) }
		if worth(&views[i]) >= 0.98*worth(lead) {
			lead = &views[i]
		}
	}
	count := len(lead.noise)
	mean = envelope{make([]complex128, count), make([]complex128, count)}
	noise = make([]float64, count)
	weights, logs := make([]float64, count), make([]float64, count)
	for _, v := range views {
		shared := make([]complex128, min(count, len(v.noise)))
		for i := range shared {
			shared[i] = lead.envelope[0][i]*cmplx.Conj(v.envelope[0][i]) + lead.envelope[1][i]*cmplx.Conj(v.envelope[1][i])
		}
		for i, turn := range spread(shared, int(2*alignSeconds/b.hop)) {
			weight := 1 / (takeError*lead.power(i)/lead.level + v.noise[i]/v.level)
			gain := cmplx.Rect(weight/math.Sqrt(v.level), cmplx.Phase(turn))
			mean[0][i], mean[1][i] = mean[0][i]+gain*v.envelope[0][i], mean[1][i]+gain*v.envelope[1][i]
			weights[i], noise[i] = weights[i]+weight, noise[i]+weight*weight*v.noise[i]/v.level
			logs[i] += weight * math.Log(max(v.power(i)-v.noise[i]/2, v.power(i)/4)/v.level+1e-20)
		}
	}
	for i, weight := range weights { // takes whose beats differ would partly cancel, so the size is the mean in dB
		gain := complex(math.Sqrt(math.Exp(logs[i]/weight)/(mean.power(i)+1e-300)), 0)
		mean[0][i], mean[1][i], noise[i] = gain*mean[0][i], gain*mean[1][i], noise[i]/(weight*weight)
	}
	return mean, noise
}
