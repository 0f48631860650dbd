package configs

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// keyMapHead is what a Scala .kbm file gives first, one to a line. The degrees of its keys follow.
var keyMapHead = [...]struct {
	what      string
	low, high float64
}{
	{"size of the map", 0, mostDegrees}, {"first note", 0, 127}, {"last note", 0, 127}, {"middle note", -256, 256},
	{"reference note", -256, 256}, {"reference frequency", 1, 30000}, {"degree of the octave", 0, 8 * mostDegrees},
}

// readKeyMap reads a Scala .kbm file, or returns nil for no path.
func readKeyMap(path string) (*stringing.KeyMap, error) {
	if path == "" {
		return nil, nil
	}
	source, err := text.Read(path, largestScala)
	if err != nil {
		return nil, err
	}
	return parseKeyMap(source)
}

func parseKeyMap(source string) (*stringing.KeyMap, error) {
	const frequency = 5
	var head []float64
	var degrees []int
	for i, line := range strings.Split(source, "\n") {
		line, _, _ = strings.Cut(line, "!")
		words := strings.Fields(line)
		switch place := len(head); {
		case len(words) == 0:
		case place < len(keyMapHead):
			want := keyMapHead[place]
			value, err := strconv.ParseFloat(words[0], 64)
			if err != nil || !(value >= want.low && value <= want.high) || place != frequency && value != float64(int(value)) {
				return nil, fmt.Errorf("line %d: the %s is %.40q; it must be a number from %g to %g", i+1, want.what, words[0], want.low, want.high)
			}
			head = append(head, value)
		case len(degrees) == int(head[0]):
		case strings.EqualFold(words[0], "x"):
			degrees = append(degrees, stringing.NoDegree)
		default:
			degree, err := strconv.ParseInt(words[0], 10, 16)
			if err != nil {
				return nil, fmt.Errorf("line %d: %.40q is neither a degree of the scale nor x, for a key that is left out", i+1, words[0])
			}
			degrees = append(degrees, int(degree))
		}
	}
	if len(head) < len(keyMapHead) {
		return nil, fmt.Errorf("the keyboard map ends before the %s", keyMapHead[len(head)].what)
	}
	for len(degrees) < int(head[0]) { // keys at the end may go unsaid
		degrees = append(degrees, stringing.NoDegree)
	}
	m := &stringing.KeyMap{
		First: int(head[1]), Last: int(head[2]), Middle: int(head[3]), Reference: int(head[4]), ReferenceHz: head[frequency], Octave: int(head[6]), Degrees: degrees,
	}
	if m.First > m.Last {
		return nil, fmt.Errorf("its first note, %d, is above its last, %d", m.First, m.Last)
	} else if !m.Has(m.Reference) {
		return nil, fmt.Errorf("its reference note, %d, is one that it leaves out; give that key a degree", m.Reference)
	}
	return m, nil
}
