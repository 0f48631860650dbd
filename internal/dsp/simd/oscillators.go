package simd

import "unsafe"

// oscillators are damped sinusoids, one per lane. Each stands for a complex state z, which its pole p turns and shrinks
// at every sample. It is held as now = Im z and lag = Im z(p̄-1), which move on with two products where z takes four:
//
//	now, lag = hold*now - lag, lag + pull*now
//
// Unlike a direct form, this keeps a low pitch exact in float32, since pull = |p-1|² is stored by itself.
// A pole may not be real, and is ill held within a few Hz of half the rate.
type oscillators struct {
	hold, pull Vec
	now, lag   Vec
	// byNow and byLag are a gain on each of the two: that of an input to it, or its share in an output.
	byNow, byLag Vec
	sine         Vec // Im p
}

func (o *oscillators) setPole(lane int, pole complex64) {
	c, sine := real(pole)-1, imag(pole)
	o.hold[lane], o.pull[lane], o.sine[lane] = real(pole)+c, c*c+sine*sine, sine
}

// lagOf is the lag of a complex state.
func (o *oscillators) lagOf(lane int, z complex64) float32 {
	return (o.hold[lane]-1)/2*imag(z) - o.sine[lane]*real(z)
}

// Add adds to a lane's complex state.
func (o *oscillators) Add(lane int, z complex64) {
	o.now[lane] += imag(z)
	o.lag[lane] += o.lagOf(lane, z)
}

// State is the complex state of a lane that has a pole.
func (o *oscillators) State(lane int) complex64 {
	return complex(((o.hold[lane]-1)/2*o.now[lane]-o.lag[lane])/o.sine[lane], o.now[lane])
}

// Under reports that neither part of any state is over an amplitude.
func (o *oscillators) Under(amplitude float32) bool {
	for lane, now := range &o.now {
		other, limit := (o.hold[lane]-1)/2*now-o.lag[lane], amplitude*o.sine[lane]
		if now*now > amplitude*amplitude || other*other > limit*limit {
			return false
		}
	}
	return true
}

// Clear silences every lane.
func (o *oscillators) Clear() { o.now, o.lag = Vec{}, Vec{} }

// Scale multiplies every state.
func (o *oscillators) Scale(gain float32) { Scale(Floats(unsafe.Slice(&o.now, 2)), gain) }
