package simd

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// Kernel names an instruction set.
type Kernel uint8

// The instruction sets that have kernels.
const (
	Go Kernel = iota
	AVX2
	AVX512
	NEON
)

// EnvName is the environment variable that forces a kernel.
const EnvName = "ALIQUOT_KERNEL"

var active, errEnv = choose(os.Getenv(EnvName))

func (k Kernel) String() string { return [...]string{"go", "avx2", "avx512", "neon"}[k] }

// Active is the kernel in use, and why the one that the environment asks for is not.
func Active() (Kernel, error) { return active, errEnv }

// Use switches kernels and returns the one before. Nothing may be rendering meanwhile.
func Use(k Kernel) Kernel {
	if !slices.Contains(Available(), k) {
		panic("simd: this processor cannot run " + k.String())
	}
	before := active
	active = k
	return before
}

func choose(name string) (Kernel, error) {
	available := Available()
	best := available[len(available)-1]
	if name == "" {
		return best, nil
	}
	var names []string
	for _, k := range available {
		if strings.EqualFold(name, k.String()) {
			return k, nil
		}
		names = append(names, k.String())
	}
	return best, fmt.Errorf("%s=%q is not a kernel that this processor runs; choose from: %s",
		EnvName, name, strings.Join(names, ", "))
}

// Spin does multiply-adds of a Vec as fast as the processor can, and returns how many, which is 0 for a kernel that has no such loop.
// It is the measure of the other kernels.
func Spin() int { return spin() }
