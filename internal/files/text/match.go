package text

import (
	"fmt"
	"strconv"
	"strings"
)

// Nearest is the choice that takes the fewest edits to reach from word, or that holds it.
func Nearest(word string, choices []string) (nearest string) {
	word = strings.ToLower(word[:min(len(word), 100)])
	fewest := -1
	for _, choice := range choices {
		count := edits(word, strings.ToLower(choice))
		if count > 1 && len(word) > 3 && strings.Contains(choice, word) {
			count = 2
		}
		if fewest < 0 || count < fewest {
			nearest, fewest = choice, count
		}
	}
	return nearest
}

func edits(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// Pick finds the name that is wanted, in any letter case, or else the only one that holds it.
// The error calls the names kind, and lists them.
func Pick(kind, wanted string, names []string) (int, error) {
	var partial []string
	index := 0
	for i, name := range names {
		if strings.EqualFold(name, wanted) {
			return i, nil
		}
		if strings.Contains(strings.ToLower(name), strings.ToLower(wanted)) {
			partial = append(partial, name)
			index = i
		}
	}
	switch len(partial) {
	case 0:
		return 0, fmt.Errorf("there is no %s %q; choose from: %s", kind, wanted, List(names))
	case 1:
		return index, nil
	}
	return 0, fmt.Errorf("%q fits more than one %s; choose from: %s", wanted, kind, List(partial))
}

// List joins names for a message, and cuts a long list short.
func List(names []string) string {
	const most = 24
	switch {
	case len(names) == 0:
		return "(none)"
	case len(names) > most:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// Number writes a number as a person would: rounded to some significant figures, with no exponent and no trailing zeros.
func Number(value float64, figures int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', figures-1, 64), 64)
	return strconv.FormatFloat(rounded+0, 'f', -1, 64)
}
