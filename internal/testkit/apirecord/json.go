package apirecord

import (
	"cmp"
	"encoding"
	"reflect"
	"strings"
)

// JSON lists the fields that encoding/json writes for a T, each with its kind of
// value, as in ".paths[].bytes integer".
func JSON[T any]() []string { return jsonFields("", reflect.TypeFor[T]()) }

func jsonFields(path string, t reflect.Type) []string {
	switch value := reflect.Zero(t); {
	case t.Kind() == reflect.String, t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return []string{path + " string"}
	case t.Kind() == reflect.Pointer:
		return jsonFields(path, t.Elem())
	case t.Kind() == reflect.Slice:
		return jsonFields(path+"[]", t.Elem())
	case value.CanInt(), value.CanUint():
		return []string{path + " integer"}
	case value.CanFloat():
		return []string{path + " number"}
	case t.Kind() != reflect.Struct:
		return []string{path + " " + t.Kind().String()}
	}
	var features []string
	for field := range t.Fields() {
		switch name, _, _ := strings.Cut(field.Tag.Get("json"), ","); {
		case field.Anonymous && name == "":
			features = append(features, jsonFields(path, field.Type)...)
		case field.IsExported() && name != "-":
			features = append(features, jsonFields(path+"."+cmp.Or(name, field.Name), field.Type)...)
		}
	}
	return features
}
