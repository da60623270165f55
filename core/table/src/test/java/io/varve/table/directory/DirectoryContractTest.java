package io.varve.table.directory;

import io.varve.table.TableContract;

class DirectoryContractTest extends TableContract {}
