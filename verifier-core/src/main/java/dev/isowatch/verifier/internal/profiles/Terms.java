package dev.isowatch.verifier.internal.profiles;

/**
 * What holds for one transaction.
 *
 * @param name for explanations, such as "postgresql at serializable"
 * @param certified the database promises that no cycle is made of such transactions alone
 * @param inGraph its dependencies go to the certifier
 */
public record Terms(Rules rules, String name, boolean certified, boolean inGraph) {}
