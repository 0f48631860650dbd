package simd

import "unsafe"

// Complex is a complex number in each lane.
type Complex struct{ Re, Im Vec }

// Multiply adds the products of a and b to out.
func Multiply(out, a, b []Complex) {
	if len(out) > 0 {
		multiply(out, a[:len(out)], b[:len(out)])
	}
}

func multiplyGo(out, a, b []Complex) {
	for t := range out {
		to, x, y := &out[t], &a[t], &b[t]
		for i := range Lanes {
			to.Re[i] += x.Re[i]*y.Re[i] - x.Im[i]*y.Im[i]
			to.Im[i] += x.Re[i]*y.Im[i] + x.Im[i]*y.Re[i]
		}
	}
}

// Dot adds all the products of a and b to one sum.
func Dot(sum *Complex, a, b []Complex) {
	if len(a) > 0 {
		dot(sum, a, b[:len(a)])
	}
}

func dotGo(sum *Complex, a, b []Complex) {
	for t := range a {
		multiplyGo(unsafe.Slice(sum, 1), a[t:], b[t:])
	}
}
