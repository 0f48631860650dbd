package panel

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/host/library"
)

// fileKind is a kind of file that can be uploaded for a parameter.
type fileKind struct {
	param, what string
	largest     int64
}

var fileKinds = map[string]fileKind{
	"scala": {"tuning.scala", "a Scala scale", 1 << 20},
	"kbm":   {"tuning.kbm", "a keyboard map", 1 << 20},
	"room":  {"room.file", "a room", 64 << 20},
}

// placing makes uploads choose their names in turn.
var placing sync.Mutex

func ownFolder(param string) string { return filepath.Join(folders.Settings(), ownFolders[param]) }

// places says where each kind of file goes.
type places struct {
	Presets string `json:"presets"`
	Trash   string `json:"trash"`
	Scala   string `json:"scala"`
	KBM     string `json:"kbm"`
	Room    string `json:"room"`
	Samples string `json:"samples"`
}

// listFolders also makes them, so that the player finds what is named.
func listFolders(*http.Request) (places, error) {
	p := places{presetdir.Dir(), library.Trash(), ownFolder("tuning.scala"), ownFolder("tuning.kbm"), ownFolder("room.file"), ownFolder("samples.path")}
	for _, dir := range []string{p.Presets, p.Trash, p.Scala, p.KBM, p.Room, p.Samples} {
		if err := os.MkdirAll(dir, 0o755); err != nil {
			return p, fmt.Errorf("cannot make the folder %s: %w", dir, text.Cause(err))
		}
	}
	return p, nil
}

// locate finds a file that an uploaded preset names among those that the panel may choose. One from another computer is found by its own name.
func locate(param, named string) (string, error) {
	files := ownFiles(param)
	exact := folders.From(presetdir.Dir(), named)
	if slices.Contains(files, exact) {
		return exact, nil
	}
	name := path.Base(strings.ReplaceAll(named, `\`, "/"))
	files = slices.DeleteFunc(files, func(file string) bool { return presetdir.Folded(filepath.Base(file)) != presetdir.Folded(name) })
	switch len(files) {
	case 0:
		return "", fmt.Errorf("it needs the file %s; put that in %s first", name, ownFolder(param))
	case 1:
		return files[0], nil
	}
	return "", fmt.Errorf("it needs the file %s, which could be any of: %s", name, text.List(files))
}

type uploadedFile struct {
	Path string `json:"path"`
}

func uploadFile(w http.ResponseWriter, r *http.Request) {
	kind, ok := fileKinds[r.URL.Query().Get("kind")]
	if !ok {
		refuse(w, http.StatusBadRequest, "the kind of file is scala, kbm or room")
		return
	}
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(uploadTime))
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(uploadTime))
	kept, err := kind.keep(r.URL.Query().Get("name"), http.MaxBytesReader(w, r.Body, kind.largest))
	answer(w, uploadedFile{kept}, err)
}

// keep puts a file in its folder once it has been read as its parameter would read it, and returns its path.
func (k fileKind) keep(name string, body io.Reader) (string, error) {
	ending := strings.ToLower(filepath.Ext(name))
	if !slices.Contains(endings[k.param], ending) {
		return "", fmt.Errorf("%s is not %s, whose name ends in one of: %s", name, k.what, text.List(endings[k.param]))
	}
	stem, err := library.CleanName(strings.TrimSuffix(name, filepath.Ext(name)))
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(ownFolder(k.param), 0o755); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(folders.Settings(), ".upload-")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	received := filepath.Join(dir, "upload"+ending)
	if err := writeBody(received, body); err != nil {
		return "", err
	}
	if err := new(configs.Preset).Set(k.param, received); err != nil {
		cause := strings.NewReplacer(k.param+": ", "", received+": ", "").Replace(err.Error())
		return "", fmt.Errorf("%s cannot be used as %s: %s", name, k.what, cause)
	}
	return place(received, filepath.Join(ownFolder(k.param), presetdir.Stem(stem)), ending)
}

func writeBody(path string, body io.Reader) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, body)
	return errors.Join(err, file.Sync(), file.Close())
}

// place moves a file to a path with an ending. Presets may lean on a file that is there already, so a different one gets a number.
func place(received, stem, ending string) (string, error) {
	placing.Lock()
	defer placing.Unlock()
	wanted, err := digest(received)
	if err != nil {
		return "", err
	}
	path := stem + ending
	for number := 2; ; number++ {
		found, err := digest(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return path, os.Rename(received, path)
		case err != nil:
			return "", err
		case found == wanted:
			return path, nil
		}
		path = fmt.Sprint(stem, " ", number, ending)
	}
}

func digest(path string) (sum [sha256.Size]byte, err error) {
	file, err := os.Open(path)
	if err != nil {
		return sum, err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return [sha256.Size]byte(hash.Sum(nil)), err
}
