package io.varve.benchmarks.harness;

import java.io.UncheckedIOException;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;

/** Loads one build of Varve from its unpacked Hub archive. It shares only Kafka's and SLF4J's classes with others. */
public final class PluginFolder extends URLClassLoader {
    public PluginFolder(Path folder) {
        super(jarsIn(folder), ClassLoader.getPlatformClassLoader());
    }

    private static URL[] jarsIn(Path folder) {
        return Folders.files(folder).stream()
                .filter(file -> file.toString().endsWith(".jar"))
                .map(PluginFolder::url)
                .toArray(URL[]::new);
    }

    private static URL url(Path jar) {
        try {
            return jar.toUri().toURL();
        } catch (MalformedURLException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        return name.startsWith("org.apache.kafka.") || name.startsWith("org.slf4j.")
                ? ClassLoader.getSystemClassLoader().loadClass(name)
                : super.loadClass(name, resolve);
    }

    <T> T create(String className, Class<T> type) {
        try {
            return loadClass(className).asSubclass(type).getConstructor().newInstance();
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(
                    "Cannot load " + className + ". Name the folder of Varve's Hub archive.", e);
        }
    }
}
