package modes

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// Libraries fade their notes out, so only usableShare of a recording that ends early is believed.
	usableShare = 0.87
	// leadSeconds before the onset is where the model's time starts.
	leadSeconds = 0.0005
	// marginSeconds of silence keep a band's filter from wrapping the end onto the start.
	marginSeconds = 0.7
	// A band is a Gaussian in time and in frequency. It is cut off at gaussianReach of its widths,
	// and sampled at least every hopWidths of them.
	gaussianReach, hopWidths = 4.3, 1.8
)

// recording is a note from its onset, at a power of 1 over its start.
type recording struct {
	analysis.Sound
	seconds  float64
	spectrum []complex128 // of left plus i times right
	between  [][stringing.KnockBands]cell
	loudest  float64 // the power of its loudest partial
}

func newRecordings(notes []Note) (recordings []*recording) {
	longest := 0.0
	for _, note := range notes {
		s := note.Sound
		s = s.Cut(max(s.Cut(0, 1).Onset()-leadSeconds, 0), s.Seconds())
		r := &recording{seconds: min(usableShare*s.Seconds(), LongestSeconds)}
		gain := float32(dsp.Gain(-s.LevelDB(0, stringing.LoudnessSeconds)))
		s = s.Cut(0, r.seconds+marginSeconds/4)
		r.Sound = analysis.Sound{Rate: s.Rate, Left: make([]float32, len(s.Left)), Right: make([]float32, len(s.Left))}
		for t := range s.Left {
			r.Left[t], r.Right[t] = gain*s.Left[t], gain*s.Right[t]
		}
		recordings = append(recordings, r)
		longest = max(longest, r.Seconds())
	}
	for _, r := range recordings {
		r.spectrum = make([]complex128, 1<<bits.Len(uint((longest+marginSeconds)*r.Rate)))
		for t := range r.Left {
			r.spectrum[t] = complex(float64(r.Left[t]), float64(r.Right[t]))
		}
		fourier.CoefficientsRadix2(r.spectrum)
	}
	return recordings
}

// sidesAt separates the two channels in one bin of the spectrum of left + i·right.
func sidesAt(spectrum []complex128, bin int) [2]complex128 {
	a := spectrum[bin]
	b := cmplx.Conj(spectrum[(len(spectrum)-bin)%len(spectrum)])
	return [2]complex128{(a + b) / 2, (a - b) / 2i}
}

// envelope is both sides of one narrow band, about its centre.
type envelope [2][]complex128

func (e envelope) power(i int) float64 { return (dsp.Power(e[0][i]) + dsp.Power(e[1][i])) / 4 }

// band is a narrow band of all of a key's recordings. Width is that of its window, in seconds.
type band struct {
	hz, width, hop float64
	bin, size      int
}

func (r *recording) band(hz, width float64) band {
	whole := float64(len(r.spectrum)) / r.Rate
	b := band{width: width, bin: int(math.Round(hz * whole)), size: 1 << bits.Len(uint(whole/(hopWidths*width)))}
	b.hz, b.hop = float64(b.bin)/whole, whole/float64(b.size)
	return b
}

// noiseHz is the width of the noise that the band lets through.
func (b *band) noiseHz() float64 { return 1 / (2 * math.Sqrt(math.Pi) * b.width) }

func (r *recording) envelope(b *band) envelope {
	e := envelope{make([]complex128, b.size), make([]complex128, b.size)}
	perBin := 2 * math.Pi * b.width / (b.hop * float64(b.size))
	reach := int(gaussianReach / perBin)
	for off := max(-reach, 1-b.bin); off <= reach && b.bin+off < len(r.spectrum)/2; off++ {
		x := perBin * float64(off)
		gain := complex(2*math.Exp(-x*x/2)/float64(len(r.spectrum)), 0)
		sides := sidesAt(r.spectrum, b.bin+off)
		e[0][off&(b.size-1)] += gain * sides[0]
		e[1][off&(b.size-1)] += gain * sides[1]
	}
	count := max(int(r.seconds/b.hop), 1)
	return envelope{fourier.SequenceRadix2(e[0])[:count], fourier.SequenceRadix2(e[1])[:count]}
}
