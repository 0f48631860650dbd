// Package sfztext turns SFZ files into headers and opcodes, with their includes and defines resolved.
package sfztext

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// These are the limits of one library.
const (
	largestFile    = 8 << 20
	mostText       = 32 << 20 // with includes and defines expanded
	deepestInclude = 16
	mostIncludes   = 50000
	longestWord    = 4096
)

// Item is a header, whose Name is in angle brackets, or an opcode.
type Item struct {
	Name, Value string
	File        string
	Line        int
}

// Place is the item's file and line.
func (i Item) Place() string { return fmt.Sprintf("%s: line %d", i.File, i.Line) }

type scanner struct {
	dir      string
	find     func(dir, name string) string
	take     func(Item) error
	warn     func(string)
	defines  map[string]string
	longest  int // of their names
	sources  map[string]string
	open     []string
	budget   int
	includes int
}

// Scan hands each item of a file to take. Find locates a file that it includes, and warn is told of one that is missing.
func Scan(path string, find func(dir, name string) string, take func(Item) error, warn func(string)) error {
	s := &scanner{dir: filepath.Dir(path), find: find, take: take, warn: warn, defines: map[string]string{}, sources: map[string]string{}, budget: mostText}
	source, err := s.read(path)
	if err != nil {
		return err
	}
	return s.scan(filepath.Clean(path), source)
}

var comment = regexp.MustCompile(`//[^\n]*|/\*(?s:.*?)(?:\*/|$)`)

func (s *scanner) read(path string) (string, error) {
	if source, ok := s.sources[path]; ok {
		return source, nil
	}
	source, err := text.Read(path, largestFile)
	if err != nil {
		return "", err
	}
	s.sources[path] = comment.ReplaceAllStringFunc(source, func(c string) string { return " " + strings.Repeat("\n", strings.Count(c, "\n")) })
	return s.sources[path], nil
}

func (s *scanner) spend(size int) error {
	s.budget -= size
	if s.budget < 0 {
		return fmt.Errorf("it expands to more than %d MB of text", mostText>>20)
	}
	return nil
}

func (s *scanner) scan(path, source string) error {
	s.open = append(s.open, path)
	defer func() { s.open = s.open[:len(s.open)-1] }()
	at := Item{File: path}
	err := s.spend(len(source))
	for line := range strings.Lines(source) {
		for at.Line++; err == nil && line != ""; {
			line, err = s.next(at, strings.TrimSpace(line))
		}
	}
	return err
}

// next takes the first thing on a line, and returns the rest.
func (s *scanner) next(at Item, line string) (rest string, err error) {
	if line == "" {
		return "", nil
	}
	end := 1
	for end < len(line) && !starts(line, end) {
		end++
	}
	word, rest := strings.TrimSpace(line[:end]), line[end:]
	header, after, closed := strings.Cut(word, ">")
	if word[0] == '<' && closed {
		at.Name = strings.ToLower(strings.ReplaceAll(header, " ", "")) + ">"
		return after + " " + rest, s.take(at)
	}
	if definition, ok := strings.CutPrefix(word, "#define"); ok {
		words := strings.Fields(definition)
		if len(words) > 1 {
			_, value, _ := strings.Cut(definition, words[0])
			s.defines[words[0]], err = s.expand(at, strings.TrimSpace(value))
			s.longest = max(s.longest, min(len(words[0]), 64))
		}
		return rest, err
	}
	word, err = s.expand(at, word)
	if err != nil {
		return "", err
	}
	if name, ok := strings.CutPrefix(word, "#include"); ok {
		return rest, s.include(at, strings.Trim(name, " \t\"“”"))
	}
	if name, value, ok := strings.Cut(word, "="); ok {
		at.Name, at.Value = strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(value)
		err = s.take(at)
	}
	return rest, err
}

// starts reports whether a header, a directive or an opcode starts at a place. Values may hold
// spaces, so that is the only way to find where one ends.
func starts(line string, at int) bool {
	rest := line[at:]
	if rest[0] == '<' || rest[0] == '#' && (strings.HasPrefix(rest, "#define") || strings.HasPrefix(rest, "#include")) {
		return true
	}
	before := line[at-1]
	if before != ' ' && before != '\t' && before != '>' && before != '"' {
		return false
	}
	after := strings.TrimLeftFunc(rest, func(r rune) bool {
		return r == '_' || r == '$' || r >= '0' && r <= '9' || r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z'
	})
	return len(after) < len(rest) && strings.HasPrefix(strings.TrimLeft(after, " \t"), "=")
}

// expand replaces each define by the longest name that fits.
func (s *scanner) expand(at Item, word string) (string, error) {
	var out strings.Builder
	for {
		before, after, found := strings.Cut(word, "$")
		out.WriteString(before)
		if out.Len() > longestWord {
			return "", fmt.Errorf("%s: an opcode is longer than %d characters", at.Place(), longestWord)
		} else if !found {
			return out.String(), s.spend(out.Len())
		}
		value, size := "$", 0
		for n := min(len(after), s.longest); n > 0 && size == 0; n-- {
			if defined, ok := s.defines[word[len(before):][:n+1]]; ok {
				value, size = defined, n
			}
		}
		out.WriteString(value)
		word = after[size:]
	}
}

func (s *scanner) include(at Item, name string) error {
	path := filepath.Clean(s.find(s.dir, name))
	source, err := s.read(path)
	if err != nil { // some are written for players that look beside the including file
		beside := filepath.Clean(s.find(filepath.Dir(at.File), name))
		if beside != path {
			if found, besideErr := s.read(beside); besideErr == nil {
				path = beside
				source = found
				err = nil
			}
		}
	}
	switch s.includes++; {
	case slices.Contains(s.open, path):
		return fmt.Errorf("%s: the includes go round in a loop, back to %s", at.Place(), filepath.Base(path))
	case len(s.open) > deepestInclude:
		return fmt.Errorf("%s: includes nest more than %d deep", at.Place(), deepestInclude)
	case s.includes > mostIncludes:
		return errors.New("it has more than 50,000 includes")
	case err != nil:
		s.warn(fmt.Sprintf("%s: cannot include %s: %v", at.Place(), name, err))
		return nil
	}
	return s.scan(path, source)
}
