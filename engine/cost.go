package engine

import (
	"cmp"
	"reflect"
	"strings"
)

// rebuilds reports whether two sets of parameters differ in one whose cost tag names a stage.
// A field with no such tag has that of the struct that holds it.
func rebuilds(stage string, before, after *Params) bool {
	return differs(stage, "", reflect.ValueOf(before).Elem(), reflect.ValueOf(after).Elem())
}

func differs(stage, cost string, a, b reflect.Value) bool {
	if a.Kind() != reflect.Struct {
		return cost == stage && !reflect.DeepEqual(a.Interface(), b.Interface())
	}
	for i := range a.NumField() {
		own, _, _ := strings.Cut(a.Type().Field(i).Tag.Get("cost"), ",")
		if differs(stage, cmp.Or(own, cost), a.Field(i), b.Field(i)) {
			return true
		}
	}
	return false
}
