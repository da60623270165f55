package io.varve.connector.simulation;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/** The consumer group: its members, and whom each partition is meant for. */
final class Group {
    private final Random random;
    private final boolean eager;
    private final List<SimulatedWorker> members = new ArrayList<>();
    private final SimulatedWorker[] meantFor;
    private final Set<SimulatedWorker> mustRejoin = new HashSet<>();

    Group(int partitions, Random random) {
        this.random = random;
        eager = random.nextBoolean();
        meantFor = new SimulatedWorker[partitions];
    }

    List<SimulatedWorker> members() {
        return members;
    }

    SimulatedWorker any() {
        return members.get(random.nextInt(members.size()));
    }

    boolean isEager() {
        return eager;
    }

    /** Deals out the partitions afresh, among members that are alive and in the group if there are any. */
    void rebalance() {
        List<SimulatedWorker> present = members.stream()
                .filter(member -> !member.process().isDead() && !member.isEvicted())
                .toList();
        for (int partition = 0; partition < meantFor.length; partition++) {
            meantFor[partition] = present.isEmpty() ? any() : present.get(random.nextInt(present.size()));
        }
        if (eager) {
            mustRejoin.addAll(members);
        }
    }

    boolean takeEagerRebalance(SimulatedWorker worker) {
        return mustRejoin.remove(worker);
    }

    boolean isFor(int partition, SimulatedWorker worker) {
        return meantFor[partition] == worker;
    }

    boolean isFree(int partition) {
        return members.stream().noneMatch(member -> member.holds(partition));
    }
}
