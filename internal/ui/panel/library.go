package panel

import (
	"io"
	"mime"
	"net/http"
	"path/filepath"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/presetdir"
	"github.com/aliquot-piano/aliquot/internal/host/library"
)

func listPresets(*http.Request) ([]library.Entry, error) { return library.List(), nil }

func downloadPreset(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Query().Get("name")
	data, err := library.Read(name)
	if err != nil {
		refuse(w, http.StatusNotFound, err.Error())
		return
	}
	w.Header().Set("Content-Type", "application/toml")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": presetdir.Stem(name) + presetdir.Ending}))
	_, _ = w.Write(data)
}

type uploadedPreset struct {
	Name string `json:"name"`
}

// uploadPreset keeps the body as a preset. Its name may be that of the file.
func uploadPreset(w http.ResponseWriter, r *http.Request) {
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, library.LargestFile))
	if err != nil {
		answer(w, done{}, err)
		return
	}
	name := r.URL.Query().Get("name")
	ending := filepath.Ext(name)
	if strings.EqualFold(ending, presetdir.Ending) {
		name = strings.TrimSuffix(name, ending)
	}
	name, err = library.Import(library.Upload{
		Name: presetdir.NameOf(name), Data: data, Overwrite: r.URL.Query().Get("overwrite") == "true", Locate: locate,
	})
	answer(w, uploadedPreset{name}, err)
}
