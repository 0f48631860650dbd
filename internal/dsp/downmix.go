package dsp

import "math"

// Covariance holds the mean products of a stereo sound's channels.
type Covariance struct{ Left, Right, Cross float64 }

// Add takes in one frame.
func (c *Covariance) Add(left, right float32) {
	c.Left += float64(left * left)
	c.Right += float64(right * right)
	c.Cross += float64(left * right)
}

// Between is the product of two mixes of the channels.
func (c *Covariance) Between(a, b [2]float32) float64 {
	return float64(a[0]*b[0])*c.Left + float64(a[1]*b[1])*c.Right + float64(a[0]*b[1]+a[1]*b[0])*c.Cross
}

const (
	// downmixSeconds is the memory of a Downmix: longer than the lowest period, and shorter than a beat.
	downmixSeconds = 0.08
	// mostMakeUp bounds its gain while it is still turning towards a new sound.
	mostMakeUp = 2
)

// Downmix makes mono of a stereo sound whose channels may cancel. It follows the mix of them that holds
// the most power, and brings that to the power of the stereo. Its zero value is ready.
type Downmix struct {
	heard Covariance
	angle float64
}

// Follow takes in some seconds of sound, and returns the gains of left and right.
func (d *Downmix) Follow(next Covariance, seconds float64) [2]float32 {
	c, share := &d.heard, min(seconds/downmixSeconds, 1)
	fresh := c.Left+c.Right == 0
	c.Left += share * (next.Left - c.Left)
	c.Right += share * (next.Right - c.Right)
	c.Cross += share * (next.Cross - c.Cross)
	power := c.Left + c.Right
	if !(power > Silence*Silence && power < math.MaxFloat32) {
		*d = Downmix{}
		return [2]float32{0.5, 0.5}
	}
	best := math.Atan2(2*c.Cross, c.Left-c.Right) / 2
	if fresh {
		d.angle = best
	}
	// Where every mix holds about the same, there is no reason to turn.
	contrast := math.Hypot(2*c.Cross, c.Left-c.Right) / power
	d.angle += share * contrast * math.Remainder(best-d.angle, math.Pi)
	right, left := math.Sincos(d.angle)
	mix := [2]float32{float32(left), float32(right)}
	gain := float32(math.Sqrt(power / 2 / max(c.Between(mix, mix), power/2/(mostMakeUp*mostMakeUp))))
	return [2]float32{gain * mix[0], gain * mix[1]}
}
