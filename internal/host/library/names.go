package library

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

const (
	longestName = 64
	// longestStem, in bytes, leaves room for an ending and a number within the 255 that file systems allow.
	longestStem = 240
	// longestDescription is in bytes.
	longestDescription = 200
)

// ErrExists says that a name is taken, perhaps in another letter case.
var ErrExists = errors.New("there is a preset of that name already")

// CleanName trims a name and composes its accents, or says why no file can be kept under it.
func CleanName(name string) (string, error) {
	clean := norm.NFC.String(strings.TrimSpace(name))
	switch {
	case !strings.ContainsFunc(clean, func(r rune) bool { return unicode.In(r, unicode.L, unicode.N, unicode.S, unicode.P) }):
		return "", errors.New("it needs a name")
	case !utf8.ValidString(clean) || text.Safe(clean) != clean || strings.ContainsAny(clean, "\u2028\u2029"):
		return "", errors.New("a name is one line of text, with no control characters")
	case utf8.RuneCountInString(clean) > longestName || len(presetdir.Stem(norm.NFD.String(clean))) > longestStem:
		return "", fmt.Errorf("that name is too long; it may have up to %d letters", longestName)
	case strings.ContainsAny(clean[:1], `./\`) || strings.HasPrefix(clean, "~/"):
		return "", errors.New("a name cannot start with a dot or a slash; start it with letters or digits")
	}
	return clean, nil
}

// CheckName gives the name under which a preset would be saved, or says why it cannot be. Where the
// player has one that differs only in letter case, that is the name.
func CheckName(name string) (clean string, err error) {
	if file, err := findOwn(name); err == nil {
		return file.Name, nil
	}
	clean, err = newName(name)
	if err != nil {
		return "", err
	}
	if file, ok := presetdir.Clash(clean); ok {
		return file.Name, nil
	}
	return clean, nil
}

func newName(name string) (string, error) {
	clean, err := CleanName(name)
	switch {
	case err != nil:
		return "", err
	case configs.Reserved(clean):
		return "", fmt.Errorf("%s is built in; choose another name", clean)
	case strings.HasSuffix(strings.ToLower(clean), presetdir.Ending):
		return "", fmt.Errorf("leave %s out of the name", presetdir.Ending)
	}
	return clean, nil
}

// Exists reports whether saving under a name would replace one of the player's presets.
func Exists(name string) bool {
	_, exists := presetdir.Clash(strings.TrimSpace(name))
	return exists
}

// Path is the file that has, or would have, a name that CheckName gave.
func Path(name string) string {
	if file, ok := presetdir.Clash(name); ok {
		return file.Path
	}
	return presetdir.Path(name)
}

// findOwn gives one of the player's presets.
func findOwn(name string) (presetdir.File, error) {
	file, ok := presetdir.Find(name)
	switch {
	case ok && !slices.Contains(presetdir.FirstBuiltIn[:], name):
		return file, nil
	case slices.Contains(configs.BuiltIn(), name):
		return file, fmt.Errorf("%s is built in, and stays as it is", name)
	}
	return file, fmt.Errorf("you have no preset %q", name)
}

// firstComment is the first line of a file, if that is a comment.
func firstComment(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	head, _ := io.ReadAll(io.LimitReader(file, longestDescription))
	for cut := 1; cut < utf8.UTFMax && len(head) == longestDescription; cut++ { // The limit may have split a letter.
		if !utf8.Valid(head) && utf8.Valid(head[:len(head)-cut]) {
			head = head[:len(head)-cut]
		}
	}
	source, _ := text.Decode(head)
	line, _, _ := strings.Cut(strings.TrimSpace(source), "\n")
	comment, ok := strings.CutPrefix(line, "#")
	if !ok {
		return ""
	}
	return text.Safe(strings.TrimSpace(comment))
}
