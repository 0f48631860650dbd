package simd

import "runtime"

// FloatMode is a thread's floating-point control word.
type FloatMode uint32

// FlushDenormals makes this goroutine treat denormal numbers as zero until Restore. A filter
// that dies away beside a sounding one would otherwise slow its whole vector down.
func FlushDenormals() FloatMode {
	runtime.LockOSThread() // pins the goroutine to the thread that has the mode; it never waits
	return FloatMode(swapFloatMode(^uint32(0), flushToZero))
}

// Restore undoes FlushDenormals.
func (m FloatMode) Restore() {
	swapFloatMode(0, uint32(m))
	runtime.UnlockOSThread()
}
