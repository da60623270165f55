package io.varve.converter.json;

import io.varve.converter.json.JsonIndex.Token;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * A schemaless object that stays checked text until it is used as a Map, and from then on is an ordinary one. The sink
 * takes one that no transform has opened straight from the text to a row.
 */
public final class JsonObject extends AbstractMap<String, @Nullable Object> {
    /** A look-up in the text passes over every key. So many are enough to find a record's directory. */
    private static final int MAX_LOOK_UPS = 4;

    private static final int CASE_BIT = 'a' ^ 'A';

    private final JsonIndex json;
    private volatile @Nullable Map<String, @Nullable Object> members;
    private int lookUps;

    JsonObject(JsonIndex json) {
        this.json = json;
    }

    /** Null if the transcoder does not take this object, or if it has been opened and so may have been changed. */
    public @Nullable Struct toStruct(JsonTranscoder transcoder) {
        return members == null ? transcoder.read(json) : null;
    }

    /** The keys that equal this name in any letter case. Asking does not open the object. */
    public List<String> keysLike(String name) {
        if (members != null) {
            return keySet().stream().filter(name::equalsIgnoreCase).toList();
        }
        List<String> found = List.of();
        int end = json.behind(JsonIndex.ROOT);
        for (int key = JsonIndex.following(JsonIndex.ROOT); key < end; key = json.behind(JsonIndex.following(key))) {
            if (mayBeLike(key, name) && JsonValues.text(json, key).equalsIgnoreCase(name)) {
                found = found.isEmpty() ? new ArrayList<>() : found;
                found.add(JsonValues.text(json, key));
            }
        }
        return found;
    }

    /** Rules out a key without decoding it, as far as it and the name are ASCII, whose letter cases differ in one bit. */
    private boolean mayBeLike(int key, String name) {
        byte[] text = json.text();
        int start = json.start(key);
        int length = json.end(key) - start;
        if (json.isAscii() && length != name.length()) {
            return false;
        }
        for (int i = 0; i < Math.min(length, name.length()); i++) {
            if (text[start + i] < 0 || name.charAt(i) >= 0x80) {
                return true;
            }
            if ((text[start + i] | CASE_BIT) != (name.charAt(i) | CASE_BIT)) {
                return false;
            }
        }
        return length == name.length();
    }

    @Override
    public @Nullable Object get(@Nullable Object key) {
        if (members != null || !(key instanceof String wanted) || ++lookUps > MAX_LOOK_UPS) {
            return opened().get(key);
        }
        int found = JsonIndex.ROOT;
        for (int name = JsonIndex.following(JsonIndex.ROOT); name < json.behind(JsonIndex.ROOT); ) {
            int value = JsonIndex.following(name);
            found = mayBeLike(name, wanted) && JsonValues.text(json, name).equals(wanted) ? value : found;
            name = json.behind(value);
        }
        if (found == JsonIndex.ROOT) {
            return null;
        }
        // The caller may change a list or a map, and that must show here.
        boolean mutable = json.kind(found) == Token.OBJECT || json.kind(found) == Token.ARRAY;
        return mutable ? opened().get(key) : JsonValues.value(json, found);
    }

    @Override
    public boolean containsKey(@Nullable Object key) {
        return opened().containsKey(key);
    }

    @Override
    public @Nullable Object put(String key, @Nullable Object value) {
        return opened().put(key, value);
    }

    @Override
    public @Nullable Object remove(@Nullable Object key) {
        return opened().remove(key);
    }

    @Override
    public Set<Entry<String, @Nullable Object>> entrySet() {
        return opened().entrySet();
    }

    private Map<String, @Nullable Object> opened() {
        Map<String, @Nullable Object> made = members;
        if (made == null) {
            made = JsonValues.object(json, JsonIndex.ROOT);
            members = made;
        }
        return made;
    }
}
