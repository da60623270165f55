package io.varve.converter;

import io.varve.registry.embedded.EmbeddedRegistry;
import org.junit.jupiter.api.AutoClose;

class EmbeddedRegistryTest extends RegistryContract {
    @AutoClose
    private static final EmbeddedRegistry REGISTRY = EmbeddedRegistry.start();

    @Override
    String url() {
        return REGISTRY.url();
    }
}
