package configs

import (
	"fmt"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/files/text"
)

// Range says in words what values the parameter takes.
func (p Param) Range() string {
	switch p.Kind {
	case "choice":
		return text.List(p.Choices)
	case "switch":
		return "true, false"
	case "text", "file":
		return p.Kind
	}
	if p.Kind == "list" {
		return "list of " + p.span()
	}
	return p.span()
}

func (p Param) span() string {
	return strings.TrimSpace(fmt.Sprintf("%s to %s %s", text.Number(p.Min, 6), text.Number(p.Max, 6), p.Unit))
}
