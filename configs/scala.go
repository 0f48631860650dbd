package configs

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

const (
	mostDegrees  = 1024
	largestScala = 1 << 20
	// widestCents is far past any scale, and keeps the sums of degrees finite.
	widestCents = 1000 * 1200
)

// readScala returns the degrees of a Scala .scl file in cents, or none for no path. After its
// comments, such a file has a title, a count, and that many pitches.
func readScala(path string) (degrees []float64, err error) {
	if path == "" {
		return nil, nil
	}
	source, err := text.Read(path, largestScala)
	if err != nil {
		return nil, err
	}
	titled, count := false, 0
	for i, line := range strings.Split(source, "\n") {
		line, _, commented := strings.Cut(strings.TrimSpace(line), "!")
		words := strings.Fields(strings.ReplaceAll(line, " / ", "/"))
		switch {
		case len(words) == 0 && (commented || titled):
		case !titled:
			titled = true
		case count == 0:
			count, err = strconv.Atoi(words[0])
			if err != nil || count < 1 || count > mostDegrees {
				return nil, fmt.Errorf("line %d: %.40q is not a number of notes from 1 to %d", i+1, words[0], mostDegrees)
			}
		default:
			cents := scalaPitch(words[0])
			if math.IsNaN(cents) || math.IsInf(cents, 0) {
				return nil, fmt.Errorf("line %d: %.40q is neither cents, such as 701.96, nor a ratio, such as 3/2", i+1, words[0])
			}
			if math.Abs(cents) > widestCents {
				return nil, fmt.Errorf("line %d: %.40q is more than %d octaves from the root", i+1, words[0], widestCents/1200)
			}
			degrees = append(degrees, cents)
			if len(degrees) == count {
				return degrees, nil
			}
		}
	}
	return nil, errors.New("the scale ends before all of its notes are given")
}

// scalaPitch is in cents, or NaN.
func scalaPitch(word string) float64 {
	number := func(word string) float64 {
		value, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return math.NaN()
		}
		return value
	}
	if strings.Contains(word, ".") {
		return number(word)
	}
	above, below, divided := strings.Cut(word, "/")
	if !divided {
		below = "1"
	}
	return dsp.Cents(number(above) / number(below))
}
