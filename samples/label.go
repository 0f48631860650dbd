package samples

import (
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// label is what a file's name says. It has a layer, a velocity or neither.
type label struct {
	path                 string
	key, layer, velocity int
}

var (
	noteName   = regexp.MustCompile(`(?:^|[^A-Za-z])([A-Ga-g](?:#|b|s|is)?-?\d)(?:\D|$)|[a-z]([A-G](?:#|b|s)?-?\d)(?:\D|$)`)
	noteNumber = regexp.MustCompile(`\d+`)
	layerName  = regexp.MustCompile(`(?i)(?:^|[^a-z])(?:v|vel|velocity|layer|level|dyn)[ _-]?(\d{1,3})`)
	notStruck  = regexp.MustCompile(`(?i)(?:^|[^a-z])(rel|release|releases|pedal[ud]?|harm[lsv]?|noise)(?:[^a-z]|$)`)
	letters    = regexp.MustCompile(`[a-z]+`)

	dynamics = map[string]int{
		"ppp": 25, "pp": 45, "p": 58, "mp": 74, "mf": 90, "f": 102, "ff": 114, "fff": 124,
		"vl": 55, "vm": 80, "vh": 105, "soft": 50, "medium": 85, "med": 85, "hard": 115, "loud": 115,
	}
)

// readLabel parses a sample's path within the library, given without its extension.
func readLabel(name string) (l label, ok bool) {
	if notStruck.MatchString(name) {
		return l, false
	}
	dir, base := path.Split(strings.NewReplacer("♯", "#", "♭", "b").Replace(name))
	for _, part := range []*string{&dir, &base} {
		at := layerName.FindStringSubmatchIndex(*part)
		if at != nil {
			l.layer, _ = strconv.Atoi((*part)[at[2]:at[3]])
			l.layer++ // so that 0 is none
			*part = (*part)[:at[0]+1] + " " + (*part)[at[1]:]
		}
	}
	match := noteName.FindStringSubmatch(base)
	if match != nil {
		spelled := match[1] + match[2]
		l.key, ok = piano.Parse(spelled[:1] + strings.NewReplacer("is", "#", "s", "#").Replace(spelled[1:]))
		base = strings.Replace(base, spelled, " ", 1)
	}
	for _, digits := range noteNumber.FindAllString(base, -1) {
		number, _ := strconv.Atoi(digits)
		if !ok && number >= piano.LowestNote && number <= piano.HighestNote {
			l.key = number
			ok = true
		} else if ok && l.layer == 0 && number <= 127 {
			l.layer = number + 1
		}
	}
	for _, word := range letters.FindAllString(strings.ToLower(dir+base), -1) {
		velocity, known := dynamics[word]
		if known {
			l.velocity, l.layer = velocity, 0
		}
	}
	return l, ok
}

// place turns labels into notes. Layer numbers that stay low count layers; others are velocities.
func place(labels []label) (notes []Note) {
	var layers []int
	for _, l := range labels {
		if l.layer > 0 {
			layers = append(layers, l.layer)
		}
	}
	slices.Sort(layers)
	layers = slices.Compact(layers)
	shift := octaveShift(labels)
	for _, l := range labels {
		switch rank := slices.Index(layers, l.layer); {
		case rank >= 0 && layers[len(layers)-1] > 33:
			l.velocity = max(min(l.layer-1, 127), 1)
		case rank >= 0:
			l.velocity = 20 + 107*(2*rank+1)/(2*len(layers))
		case l.velocity == 0:
			l.velocity = usualVelocity
		}
		notes = append(notes, Note{l.path, l.key + shift, l.velocity})
	}
	return notes
}

// octaveShift listens to a few notes, since makers call middle C anything from C3 to C5.
func octaveShift(labels []label) (shift int) {
	const heard = 9
	middle := slices.SortedStableFunc(slices.Values(labels), func(a, b label) int { return a.key - b.key })
	middle = middle[len(middle)/5 : len(middle)-len(middle)/4]
	votes := map[int]int{}
	for i := 0; i < len(middle); i += len(middle)/heard + 1 {
		file, err := Open(middle[i].path)
		if err != nil {
			continue
		}
		left, right, _ := file.Read(1.5)
		pitch := (analysis.Sound{Rate: float64(file.Rate), Left: left, Right: right}).Pitch(middle[i].key)
		if pitch.Clear {
			votes[pitch.Note-middle[i].key]++
		}
	}
	for _, octaves := range []int{12, -12, 24, -24} {
		if votes[octaves] > votes[shift] {
			shift = octaves
		}
	}
	return shift
}
