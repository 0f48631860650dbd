// Package text reads text and TOML files as people save them, within limits, and keeps users' text harmless when shown.
// Nothing here is for the callback.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
)

// ReadBytes reads a file of at most limit bytes. Its errors do not repeat the path.
func ReadBytes(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Cause(err)
	}
	defer func() { _ = file.Close() }()
	tooLarge := fmt.Errorf("the file is larger than the limit of %d MB", limit>>20)
	if info, err := file.Stat(); err == nil && info.Size() > int64(limit) {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if len(data) > limit {
		return nil, tooLarge
	}
	return data, Cause(err)
}

// Cause strips the operation and path from a file error.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}

// Read is ReadBytes and Decode.
func Read(path string, limit int) (string, error) {
	data, err := ReadBytes(path, limit)
	if err != nil {
		return "", err
	}
	return Decode(data)
}

// Decode takes UTF-8, UTF-16 or Windows-1252, with or without a byte order mark and with any
// line ends, and gives UTF-8 with line feeds.
func Decode(data []byte) (string, error) {
	from := utf.UTF8BOM
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 3 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		from = utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 3 && data[1] != 0 && data[0] == 0 && data[2] == 0:
		from = utf.UTF16(utf.BigEndian, utf.UseBOM)
	case !utf8.Valid(data):
		from = charmap.Windows1252
	}
	data, err := from.NewDecoder().Bytes(data)
	data = bytes.TrimRight(data, "\x00\x1a")
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("it is not a text file")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(string(data)), nil
}

// Safe replaces whatever a terminal would obey instead of showing.
func Safe(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return '?'
		}
		return r
	}, s)
}
