package configs

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// electricName is the one built-in that has no grand's or upright's action.
const electricName = "electric"

//go:embed revisions.toml
var revisionsSource string

// revisionTables is revisions.toml, which says what its tables mean.
type revisionTables struct {
	Recital map[string]any
	Since   map[string]map[string]map[string]any
}

var revisions = sync.OnceValue(func() revisionTables { return parseRevisions(revisionsSource) })

func parseRevisions(source string) (tables revisionTables) {
	if err := toml.Unmarshal([]byte(source), &tables); err != nil {
		panic(err)
	}
	return tables
}

// revise brings a built-in preset from what its file holds to what a preset file of some format means by its name.
func (p *Preset) revise(format int) error {
	groups := []string{"all", "acoustic", p.Name}
	switch p.Name {
	case plainName:
		groups = []string{p.Name}
	case electricName:
		groups = []string{"all", p.Name}
	}
	for since := 1; since <= format; since++ {
		for _, group := range groups {
			if _, err := p.merge(revisions().Since[strconv.Itoa(since)][group], ""); err != nil {
				return fmt.Errorf("revisions.toml: since.%d.%s: %w", since, group, err)
			}
		}
	}
	return nil
}

// replaceKeys gives a built-in preset the keys that have been fitted again for it, up to some format.
func (p *Preset) replaceKeys(format int) error {
	for since := 1; since <= format; since++ {
		path := fmt.Sprintf("presets/since-%d/%s.toml", since, p.Name)
		source, err := embedded.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		document, err := text.ParseTOML(string(source))
		if err == nil {
			_, err = p.merge(document, "")
		}
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}
