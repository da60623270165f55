package io.varve.common;

/** A setting has a value that cannot work. The message names the key and the remedy, and never holds a secret. */
public final class SettingException extends UserException {
    private final String key;

    /** {@code problem} carries on a sentence that starts with the key. */
    public SettingException(String key, String problem) {
        super(key + " " + problem);
        this.key = key;
    }

    /** The key at fault. */
    public String key() {
        return key;
    }

    /** The message without the key that it starts with. */
    public String problem() {
        return String.valueOf(getMessage()).substring(key.length() + 1);
    }
}
