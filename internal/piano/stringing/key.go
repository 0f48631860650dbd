// Package stringing describes a modelled piano key by key, in physical units, and designs the
// filters of its strings. The waveguide and commuted voices play it; calibration fits it.
// The callback may use Hammer and the functions of velocity.
package stringing

import (
	"math"
	"unsafe"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// BridgePartials is the number of partials that have a hold of their own on the bridge.
	BridgePartials = simd.BridgeSections*simd.QuadLanes - 1
	// VoicedPartials is the number of partials that have an equalizer each.
	VoicedPartials = 12
	// Equalizers counts those and the wide bands above them.
	Equalizers = VoicedPartials + 7
	// KnockBands is the number of third octaves, from 50 Hz, in which the case knocks and rings.
	KnockBands = 24
	// The case's ring dies at CaseDBPerSecond, and that of undamped lengths of string at FreeDBPerSecond.
	CaseDBPerSecond, FreeDBPerSecond = 24, 9
)

// Key is one key's strings, hammer, damper and voicing.
type Key struct {
	Cents         float64 `toml:"cents" unit:"cents" range:"-100,100" help:"First partial against equal temperament."`
	Inharmonicity float64 `toml:"inharmonicity" range:"0,0.05" help:"B in f(n) = n f0 sqrt(1 + B n^2)."`
	LengthMM      float64 `toml:"length_mm" unit:"mm" range:"30,3000" help:"Speaking length."`
	TensionN      float64 `toml:"tension_n" unit:"N" range:"300,2500" help:"Tension of each string."`
	Strings       int     `toml:"strings" range:"1,3" help:"Strings in the unison."`
	UnisonCents   float64 `toml:"unison_cents" unit:"cents" range:"0,20" help:"From the flattest string to the sharpest."`
	Sideways      float64 `toml:"sideways" range:"0,2" help:"Motion along the soundboard that a strike starts, against that across it."`

	Loss   [4]float64              `toml:"loss" unit:"dB/s" range:"0,2000" help:"The string's own decay: at all frequencies, and more above 500 Hz, 2 kHz and 8 kHz."`
	Bridge float64                 `toml:"bridge" unit:"dB/s" range:"0,300" help:"Decay into the bridge while the strings move together."`
	Prompt [BridgePartials]float64 `toml:"prompt" unit:"ratio" range:"0.15,12" help:"That decay for each of the lowest partials, as a multiple."`

	PedalSustain float64 `toml:"pedal_sustain" unit:"ratio" range:"0.5,2" help:"What full pedal multiplies the decay time by."`

	StrikeAt   float64 `toml:"strike_at" unit:"of length" range:"0.03,0.2" help:"Where the hammer strikes."`
	HammerG    float64 `toml:"hammer_g" unit:"g" range:"2,20" help:"Mass of the hammer."`
	Felt       float64 `toml:"felt" unit:"N/mm^p" range:"5,10000000" help:"Stiffness of the hammer's felt, Q0."`
	FeltPower  float64 `toml:"felt_power" range:"1.5,6" help:"Exponent of the felt's force, p."`
	FeltLagUS  float64 `toml:"felt_lag_us" acts:"modal,waveguide" unit:"us" range:"0,2000" help:"Hysteresis of the felt, alpha."`
	DamperFrom float64 `toml:"damper_from" unit:"of length" range:"0.03,0.25" help:"The damper's nearer edge."`
	DamperTo   float64 `toml:"damper_to" unit:"of length" range:"0.03,0.25" help:"The damper's further edge."`

	LevelDB      float64              `toml:"level_db" acts:"modal,waveguide" unit:"dB" range:"-60,60" help:"Level of the key."`
	Pan          float64              `toml:"pan" acts:"modal,waveguide" range:"-1,1" help:"How much more of the key is heard on the right than on the left, beside its place on the soundboard."`
	RegulationDB [Regulations]float64 `toml:"regulation_db" acts:"modal,waveguide" unit:"dB" range:"-40,40" help:"More level at each eighth velocity from -31 to 161; hardness takes a blow beyond 1 to 127."`
	ShapeDB      [Equalizers]float64  `toml:"shape_db" acts:"modal,waveguide" unit:"dB" range:"-36,36" help:"Gain of partials 1 to 12, then of 7 bands above them."`
	TouchDB      [Equalizers]float64  `toml:"touch_db" acts:"modal,waveguide" unit:"dB" range:"-15,15" help:"More of each gain for each 40 steps of velocity above 85."`

	BeatDB    [VoicedPartials]float64 `toml:"beat_db" acts:"modal,waveguide" unit:"dB" range:"0,20" help:"Depth of the beating equalizer on each partial."`
	BeatHz    [VoicedPartials]float64 `toml:"beat_hz" acts:"modal,waveguide" unit:"Hz" range:"0,10" help:"Its rate."`
	BeatPhase [VoicedPartials]float64 `toml:"beat_phase" acts:"modal,waveguide" unit:"turns" range:"0,1" help:"Where in its cycle a strike starts it: 0 is the dip."`

	KnockDB      [KnockBands]float64 `toml:"knock_db" acts:"modal,waveguide" unit:"dB" range:"-160,20" help:"Knock of hammer and keybed at velocity 85, by third octave from 50 Hz."`
	RingDB       [KnockBands]float64 `toml:"ring_db" acts:"modal,waveguide" unit:"dB" range:"-160,20" help:"Slower ring of the case and the duplex scale, likewise."`
	KnockTouchDB [3]float64          `toml:"knock_touch_db" acts:"modal,waveguide" unit:"dB" range:"-12,20" help:"More of both for each 40 steps of velocity, at 50 Hz, 800 Hz and 12 kHz."`
	Phantom      float64             `toml:"phantom" acts:"modal,waveguide" range:"0,4" help:"Phantom partials, from the stretching of a loud string."`
	LengthwiseHz float64             `toml:"lengthwise_hz" acts:"modal,waveguide" unit:"Hz" range:"200,60000" help:"The string's first longitudinal mode."`

	Modal `acts:"modal" cost:"voice"`

	// Harder is how many steps of velocity brighter the player's voicing makes the key.
	Harder float64 `toml:"-"`
}

// Identical reports whether one key is an unchanged copy of another. It compares their memory, so it is quick,
// and lists that are equal but not shared count as different.
func Identical(a, b *Key) bool {
	type memory = [unsafe.Sizeof(Key{})]byte
	return *(*memory)(unsafe.Pointer(a)) == *(*memory)(unsafe.Pointer(b))
}

const (
	// Strings grow from topLengthMM by lengthPerOctave, and level off towards the longest that the case holds.
	topLengthMM, lengthPerOctave, caseLengthMM = 52, 1.9, 2050
	// Keys have two strings from firstBichord, and three from firstTrichord.
	firstBichord, firstTrichord = 8, 20
	// The case's ring starts ringUnderKnockDB under the knock.
	ringUnderKnockDB = 22
)

// knockDB, by band, is a thump that is strongest near 180 Hz and has little treble.
var knockDB = dsp.Curve{{0, -62}, {5, -52}, {12, -56}, {23, -90}}

// Plan is a key of a concert grand before any fitting.
func Plan(key int) Key {
	n, note := float64(key+1), float64(key+piano.LowestNote)
	free := topLengthMM * math.Pow(lengthPerOctave, (88-n)/12)
	k := Key{
		// The octaves are stretched, most at the ends, where the strings are stiffest.
		Cents:         dsp.Curve{{21, -18}, {36, -5}, {60, 0}, {72, 1}, {84, 6}, {96, 16}, {108, 32}}.At(note),
		Inharmonicity: math.Pow(10, dsp.Curve{{21, -3.8}, {42, -4.05}, {60, -3.5}, {84, -2.6}, {108, -1.8}}.At(note)),
		LengthMM:      free / math.Cbrt(1+free*free*free/(caseLengthMM*caseLengthMM*caseLengthMM)),
		TensionN:      dsp.Curve{{21, 1500}, {41, 1100}, {55, 847}, {108, 720}}.At(note),
		Strings:       1 + min(key/firstBichord, 1) + min(key/firstTrichord, 1),
		// The mistuning and the sideways motion give the tone its slow beats and its aftersound.
		UnisonCents: 0.8, Sideways: 0.6,
		// Lehtonen et al. 2007, Table II.
		PedalSustain: dsp.Curve{{21, 1}, {36, 0.89}, {48, 1.18}, {60, 1.61}, {74, 1.24}, {84, 1}}.At(note),
		// High keys and high partials die sooner, in the string and into the bridge.
		Loss:   [4]float64{dsp.Curve{{21, 1.5}, {60, 3}, {84, 6}, {108, 16}}.At(note), 2, 6, 50},
		Bridge: dsp.Curve{{21, 3}, {48, 8}, {60, 15}, {84, 35}, {108, 50}}.At(note),
		// A blow at about an eighth of the string weakens the eighth partial.
		StrikeAt: dsp.Curve{{21, 0.122}, {55, 0.126}, {72, 0.11}, {108, 0.07}}.At(note),
		// Stulov's fits to a set of hammers, over the key number.
		HammerG: 11.074 - 0.074*n + 0.0001*n*n, Felt: 183 * math.Exp(0.045*n), FeltPower: 3.7 + 0.015*n,
		FeltLagUS: 259.5 - 0.58*n + 0.066*n*n - 0.00125*n*n*n + 1.172e-5*n*n*n*n,
		// G3's edges are those of Stulov et al. 2012; bass dampers cover less of their strings.
		DamperFrom: dsp.Curve{{21, 0.09}, {55, 0.129}, {89, 0.14}}.At(note),
		DamperTo:   dsp.Curve{{21, 0.155}, {55, 0.21}, {89, 0.24}}.At(note),
		// Only the long strings have phantom partials.
		Phantom: dsp.Curve{{21, 1}, {45, 0.7}, {56, 0}}.At(note),
	}
	// Sound runs at 5.1 km/s in steel, and slower under a copper winding.
	k.LengthwiseHz = dsp.Curve{{21, 2100}, {41, 4000}, {42, 5100}}.At(note) * 1000 / (2 * k.LengthMM)
	for i := range k.Prompt {
		k.Prompt[i] = 1
	}
	for band := range KnockBands {
		k.KnockDB[band] = knockDB.At(float64(band))
		k.RingDB[band] = k.KnockDB[band] - ringUnderKnockDB
	}
	return k
}

// Impedance is that of one string, in N s/mm.
func (k *Key) Impedance(t piano.Tuning) float64 { return k.TensionN / (2 * k.LengthMM * t.F0()) }

// lowestKnockHz is the lower edge of the first knock band.
const lowestKnockHz = 50

// KnockHz is the frequency of a place on the scale of knock bands; band b spans b to b+1.
func KnockHz(place float64) float64 { return lowestKnockHz * math.Exp2(place/3) }

// freeShare rises steeply towards the keys that have no dampers.
var freeShare = dsp.Curve{{52, 0}, {60, 0.1}, {68, 0.9}}

// FreeShare is how much of a key's ring is in undamped string, by power. The top keys lie among it.
func FreeShare(key int) float64 { return freeShare.At(float64(key)) }

// KnockTouchAt interpolates KnockTouchDB.
func (k *Key) KnockTouchAt(band int) float64 {
	t := &k.KnockTouchDB
	return dsp.Curve{{0, t[0]}, {12, t[1]}, {KnockBands - 1, t[2]}}.At(float64(band))
}

const (
	// The wide bands reach up to highestHz, and no equalizer lies beyond overreach times that.
	highestHz, overreach = 12000, 1.3
	// Against the fundamental, partialWidth is Rauhala's (2007, section 2); roughWidth still covers a misplaced partial.
	partialWidth, roughWidth = 0.2, 0.6
	// A partial's equalizer is no wider than a soundboard's mode: modeWidthHz, or a share of its frequency.
	modeWidthHz, modeWidthShare = 60, 0.025
	// The wide bands lie at least leastBandRatio apart, and each is bandFill as wide as its room.
	leastBandRatio, bandFill = 1.15, 0.8
)

// Equalizer is the centre and width of one of a key's equalizers, or zeros if it has no use.
func Equalizer(t piano.Tuning, index int) (hz, widthHz float64) {
	if index < VoicedPartials {
		hz = t.PartialHz(float64(index + 1))
		if hz > overreach*highestHz {
			return 0, 0
		}
		if hz > stiffHz { // where the partial is only roughly placed
			return hz, roughWidth * t.F0()
		}
		return hz, min(partialWidth*t.F0(), max(modeWidthHz, modeWidthShare*hz))
	}
	lowest := t.PartialHz(VoicedPartials + 0.5)
	ratio := max(math.Pow(highestHz/lowest, 1.0/(Equalizers-VoicedPartials)), leastBandRatio)
	hz = lowest * math.Pow(ratio, float64(index-VoicedPartials)+0.5)
	if hz > overreach*highestHz {
		return 0, 0
	}
	return hz, bandFill * hz * (ratio - 1) / math.Sqrt(ratio)
}
