rule compare:
    """Set a study's WKB and Fokker-Planck formulas beside its exact and simulated values."""
    input:
        exact=build.each("exact", "results/cache/{study}/exact/{}.json"),
        simulated=build.each("simulate", "results/cache/{study}/simulate/{}.json"),
        code=build.code("compare"),
    output:
        table=report("results/{study}.csv", "../report/table.rst", "Tables", labels={"name": "{study}"}),
        further="results/cache/{study}/further.json",
        receipt="results/cache/{study}/compare.receipt",
    log:
        "logs/{study}/compare.log",
    conda:
        "../../envs/conda.yaml"
    params:
        settings=build.settings("compare"),
    shell:
        f"{MUTUALISM} compare"
        " code={input.code} table={output.table} further={output.further} receipt={output.receipt}"
        " --exact {input.exact} --simulated {input.simulated}"
        " --made {output} <<< {params.settings:q} &> {log}"


rule further_table:
    """Write out a study's second or third table. One rule cannot have a varying number of outputs."""
    input:
        further=lambda wildcards: f"results/cache/{build.further[wildcards.table]}/further.json",
        code=build.code("further_table"),
    output:
        table=report("results/{table}.csv", "../report/table.rst", "Tables", labels={"name": "{table}"}),
        receipt="results/cache/{table}/further_table.receipt",
    log:
        "logs/{table}/further_table.log",
    localrule: True
    conda:
        "../../envs/conda.yaml"
    params:
        settings=build.settings("further_table"),
    shell:
        f"{MUTUALISM} further_table"
        " code={input.code} further={input.further} table={output.table} receipt={output.receipt}"
        " --made {output} <<< {params.settings:q} &> {log}"
