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
	span := strings.TrimSpace(fmt.Sprintf("%.8g to %.8g %s", p.Min, p.Max, p.Unit))
	if p.Kind == "list" {
		return "list of " + span
	}
	return span
}
