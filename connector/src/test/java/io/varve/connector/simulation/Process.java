package io.varve.connector.simulation;

/** Something that talks to the store and can be killed: a worker, or an operator's command. */
final class Process {
    /** Unwinds a killed process. It is an Error so that no product code catches it. */
    static final class Killed extends Error {
        Killed() {
            super(null, null, false, false);
        }
    }

    private final String name;
    private boolean dead;

    Process(String name) {
        this.name = name;
    }

    void kill() {
        dead = true;
    }

    boolean isDead() {
        return dead;
    }

    void checkAlive() {
        if (dead) {
            throw new Killed();
        }
    }

    @Override
    public String toString() {
        return name;
    }
}
