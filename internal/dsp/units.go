package dsp

import "math"

// NepersPerDB converts a level or a rate of decay from decibels.
const NepersPerDB = math.Ln10 / 20

// Gain is the amplitude ratio of a level.
func Gain(db float64) float64 { return math.Exp(db * NepersPerDB) }

// QuickGain is Gain to within 0.001 dB, from -300 to 300 dB.
func QuickGain(db float64) float64 {
	x := db * (NepersPerDB / math.Ln2)
	whole := math.Floor(x + 0.5)
	x -= whole
	return (1 + x*(0.693121+x*(0.240223+x*(0.055922+x*0.009666)))) * math.Float64frombits(uint64(int64(whole)+1023)<<52)
}

// DB is the level of an amplitude ratio, no lower than -300.
func DB(gain float64) float64 { return math.Log(max(gain, 1e-15)) / NepersPerDB }

// PowerDB is the level of a power ratio, no lower than -300.
func PowerDB(power float64) float64 { return 10 * math.Log10(max(power, 1e-30)) }

// Ratio is the frequency ratio of an interval.
func Ratio(cents float64) float64 { return math.Exp2(cents / 1200) }

// Cents is the inverse of Ratio.
func Cents(ratio float64) float64 { return 1200 * math.Log2(ratio) }

// Omega is a frequency in radians per sample.
func Omega(hz, rate float64) float64 { return 2 * math.Pi * hz / rate }

// Clamp limits x to a range.
func Clamp[T int | int64 | float32 | float64](x, low, high T) T {
	if x < low {
		return low
	}
	if x > high {
		return high
	}
	return x
}

// Curve is a line through points in rising order of x, level beyond its ends.
type Curve [][2]float64

// At is the height of the curve.
func (c Curve) At(x float64) float64 {
	if x <= c[0][0] {
		return c[0][1]
	}
	for i := 1; i < len(c); i++ {
		a, b := c[i-1], c[i]
		if x < b[0] {
			return a[1] + (b[1]-a[1])*(x-a[0])/(b[0]-a[0])
		}
	}
	return c[len(c)-1][1]
}

// Power is the squared magnitude of a response.
func Power(h complex128) float64 { return real(h)*real(h) + imag(h)*imag(h) }
