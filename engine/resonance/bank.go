package resonance

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// sweepBlocks is how many blocks it takes to bring every key and group up to date.
	sweepBlocks = 16
	// quiet is the amplitude under which an undriven resonator sleeps. Its state is twice as large for each halving of its rate.
	quiet = 3e-6
	// tailSeconds lets the bands' filters empty after the last resonator sleeps.
	tailSeconds = 0.02
	// highestShare of the sample rate is where modes are left out, so that no retuning takes one to half of it.
	highestShare = 0.43
)

// A simd.Half has a lane for each region.
var _ [piano.Regions]float32 = simd.Half{}

// resonator is one lane of a group, with its values when free of the damper.
type resonator struct {
	group      *group
	lane       int
	pole, gain complex64
	own        complex128 // the logarithm of the pole before any retuning
}

// group is up to 16 resonators of one band and region, which wake and sleep together.
type group struct {
	simd.Driven
	band, used int
	driven     int // resonators that can take up force
	awake      bool
}

type sympathetic struct {
	resonators  []resonator
	dbPerSecond float64 // that the damper adds
	drive       float32
	// The resonators were built for one tuning and now have another, moved by some cents. The last is the one to come.
	built, tuning, wanted piano.Tuning
	cents                 float32
}

// Bank is the parallel resonators of Zambon et al. 2008, each at the lowest rate that carries it.
// Every band is made as late as the lowest, 126 samples, so the filters bend no phase.
type Bank struct {
	rate   float64
	matrix []simd.Half
	bands  []band
	raiser raiser
	groups []*group
	keys   [piano.Keys]sympathetic
	struck [piano.Keys]bool
	sweep  int
	tail   dsp.Tail
	silent bool
	stale  bool // the lists of groups that are awake
	// followsStrings says that each key has a resonator for each of its partials, from the first.
	followsStrings bool
}

// NewBank builds a bank with its dampers down. Without multirate it runs every resonator at the
// full rate, for comparison.
func NewBank(modes []Mode, p Params, rate float64, multirate bool) *Bank {
	b := &Bank{rate: rate, matrix: gainMatrix(p), bands: make([]band, 1), tail: dsp.NewTail(tailSeconds, rate), silent: true}
	if multirate {
		b.bands = make([]band, bands)
	}
	var filling [bands][piano.Regions]*group
	for _, mode := range modes {
		if mode.Hz >= highestShare*rate {
			continue
		}
		band, region := min(bandFor(mode.Hz, rate), len(b.bands)-1), piano.Region(mode.Key)
		g := filling[band][region]
		if g == nil || g.used == simd.Lanes {
			g = &group{Driven: simd.Driven{Group: simd.New[simd.Resonators](), Lane: region}, band: band}
			filling[band][region], b.groups = g, append(b.groups, g)
		}
		// Zambon et al. 2008, section 4.2: the gain makes up for the band's filters.
		s, stride := complex(-mode.Decay/rate, dsp.Omega(mode.Hz, rate)), float64(int(1)<<band)
		gain := cmplx.Rect(mode.Gain/rate*stride/bandGain(band, imag(s)), mode.Phase)
		own := s * complex(stride, 0)
		key, pole := &b.keys[mode.Key], complex64(cmplx.Exp(own))
		key.resonators = append(key.resonators, resonator{g, g.used, pole, complex64(gain), own})
		g.Group.SetPole(g.used, pole)
		g.used, b.bands[band].used = g.used+1, true
	}
	for i := range b.bands {
		band := &b.bands[i]
		if band.used {
			band.wait = (bandDelay(len(b.bands)-1) - bandDelay(i)) >> i
		}
		band.in, band.frames, band.awake = dsp.NewLine[simd.Half](max(taps, band.wait)), simd.Frames>>i, make([]simd.Driven, 0, len(b.groups))
	}
	b.bands[0].out = simd.Make[simd.Vec](simd.Frames)
	b.raiser.build(b.bands)
	return b
}

func (b *Bank) followStrings(tunings *[piano.Keys]piano.Tuning) {
	b.followsStrings = true
	for key, tuning := range tunings {
		k := &b.keys[key]
		k.built, k.tuning, k.wanted = tuning, tuning, tuning
	}
}

// Process implements Model.
func (b *Bank) Process(in *Input, out []simd.Row) bool {
	if in.Silent && !b.tail.Awake() {
		b.silent = true
		return false
	}
	woken := b.silent && !in.Silent
	b.silent, b.stale = in.Silent, b.stale || woken
	b.follow(in, woken)
	if b.stale {
		b.listAwake()
	}
	if !slices.ContainsFunc(b.bands, func(b band) bool { return len(b.awake) > 0 }) && !b.tail.Awake() {
		return false
	}
	top := &b.bands[0]
	spread := simd.Product{Rows: simd.Frames, Terms: len(b.matrix), OutRow: piano.Regions, WeightRow: simd.Lanes, WeightTerm: 1, InTerm: piano.Regions, Half: true}
	spread.Run(simd.Floats(top.input()), simd.Floats(in.Force[:]), simd.Floats(b.matrix))
	for i := 1; i < len(b.bands); i++ {
		b.bands[i].decimate(&b.bands[i-1])
	}
	active := false
	for i := range b.bands {
		band := &b.bands[i]
		if len(band.awake) > 0 {
			simd.Resonate(band.awake, band.in.From(band.wait)[:band.frames], band.out)
			active = true
		}
		band.in.Advance(band.frames)
	}
	b.raiser.raise((*[2]simd.Row)(out))
	if len(top.awake) > 0 {
		var full [2]simd.Row
		simd.FoldStereo(&full, (*simd.Block)(top.out))
		dsp.AddRows(out, full[:])
		clear(top.out)
	}
	if active {
		b.tail.Wake()
	}
	b.tail.Ended(0)
	return true
}

// follow brings a share of the keys up to date with their dampers, or all of them, and lets a
// share of the groups sleep. A strike acts at once.
func (b *Bank) follow(in *Input, all bool) {
	b.sweep = (b.sweep + 1) % sweepBlocks
	first, step := b.sweep, sweepBlocks
	if all || *in.Struck != b.struck {
		first, step, b.struck = 0, 1, *in.Struck
	}
	for key := first; key < len(b.keys); key += step {
		b.followKey(in, key)
	}
	for i := b.sweep; i < len(b.groups); i += sweepBlocks {
		g := b.groups[i]
		if g.awake && (g.driven == 0 || b.silent) && g.Group.Under(quiet*float32(int(1)<<g.band)) {
			g.Group.Clear()
			g.awake, b.stale = false, true
		}
	}
}

func (b *Bank) followKey(in *Input, key int) {
	k := &b.keys[key]
	cents := k.cents
	if in.Cents != nil {
		cents = in.Cents[key]
	}
	retuned := key%sweepBlocks == b.sweep && (cents != k.cents || k.wanted != k.tuning)
	if retuned {
		k.retune(cents)
	}
	dbPerSecond, drive := in.damping(key)
	if in.Struck[key] {
		drive = 0
	}
	if retuned || dbPerSecond != k.dbPerSecond || float32(drive) != k.drive {
		b.damp(k, dbPerSecond, drive, retuned)
	}
}

// mostRetuning keeps a resonator within its band.
var mostRetuning = dsp.Ratio(piano.MostCents)

func (k *sympathetic) retune(cents float32) {
	k.cents, k.tuning = cents, k.wanted
	bend := dsp.Ratio(float64(cents))
	for i := range k.resonators {
		ratio := bend
		if k.tuning != k.built {
			n := float64(i + 1)
			ratio = min(bend*k.tuning.PartialHz(n)/k.built.PartialHz(n), mostRetuning)
		}
		r := &k.resonators[i]
		r.pole = complex64(cmplx.Exp(complex(real(r.own), imag(r.own)*ratio)))
	}
}

func (b *Bank) damp(k *sympathetic, dbPerSecond, drive float64, retuned bool) {
	k.dbPerSecond = dbPerSecond
	var keep [bands]float32
	nepers := dbPerSecond * dsp.NepersPerDB / b.rate
	for i := range keep {
		keep[i], nepers = float32(1-nepers*(1-nepers/2)), 2*nepers
	}
	for i := range k.resonators {
		r := &k.resonators[i]
		kept := keep[r.group.band]
		r.group.Group.SetPole(r.lane, complex(real(r.pole)*kept, imag(r.pole)*kept))
	}
	// The gain hangs a little on the pole, which under a damper does not matter.
	if retuned || float32(drive) != k.drive || dbPerSecond == 0 {
		b.setDrive(k, float32(drive))
	}
}

func (b *Bank) setDrive(k *sympathetic, drive float32) {
	change := 0
	if drive > 0 && k.drive == 0 {
		change = 1
	} else if drive == 0 && k.drive > 0 {
		change = -1
	}
	k.drive, b.stale = drive, b.stale || change != 0
	for i := range k.resonators {
		r := &k.resonators[i]
		r.group.Group.SetGain(r.lane, complex(real(r.gain)*drive, imag(r.gain)*drive))
		r.group.driven += change
	}
}

func (b *Bank) listAwake() {
	b.stale = false
	for i := range b.bands {
		b.bands[i].awake = b.bands[i].awake[:0]
	}
	for _, g := range b.groups {
		g.awake = g.awake || g.driven > 0 && !b.silent
		if g.awake {
			b.bands[g.band].awake = append(b.bands[g.band].awake, g.Driven)
		}
	}
}

// Ringing implements Model.
func (b *Bank) Ringing(levels *[piano.Keys]float32) {
	for key := range b.keys {
		var power float32
		for i := range b.keys[key].resonators {
			r := &b.keys[key].resonators[i]
			if r.group.awake {
				z := r.group.Group.State(r.lane)
				power += (real(z)*real(z) + imag(z)*imag(z)) / float32(int(1)<<(2*r.group.band))
			}
		}
		levels[key] = float32(math.Sqrt(float64(power)))
	}
}

func (b *Bank) scale(gain float32) {
	for _, g := range b.groups {
		g.Group.Scale(gain)
	}
	for i := range b.bands {
		b.bands[i].in.Scale(gain)
	}
	simd.Scale(b.raiser.samples, gain)
}

// Clear implements Model.
func (b *Bank) Clear() {
	for _, g := range b.groups {
		g.Group.Clear()
		g.awake = false
	}
	for i := range b.bands {
		b.bands[i].in.Clear()
	}
	clear(b.raiser.samples)
	b.tail.Sleep()
	b.silent, b.stale = true, true
}
