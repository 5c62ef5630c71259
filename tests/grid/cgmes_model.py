"""An invented CGMES model: two lines from North to South, a tie to the border, and a bank to a town."""

_HEAD = (
    '<rdf:RDF xmlns:cim="http://iec.ch/TC57/2013/CIM-schema-cim16#" '
    'xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#" '
    'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<md:FullModel rdf:about="urn:uuid:{0}"><md:Model.profile>http://entsoe.eu/CIM/{1}/1/1</md:Model.profile>'
    '<md:Model.DependentOn rdf:resource="urn:uuid:EQ_BD"/></md:FullModel>'
)
_PROFILES = {"EQ": "EquipmentCore", "SSH": "SteadyStateHypothesis", "TP": "Topology",
             "EQ_BD": "EquipmentBoundary", "TP_BD": "TopologyBoundary"}  # fmt: skip


def model_files(shifter=None, **figures):
    """By file name, its XML. `shifter` is the class of a tap changer on the bank, at step -3."""
    parts = {name: [_HEAD.format(name, profile)] for name, profile in _PROFILES.items()}

    def add(profile, kind, key, **values):
        def line(name, value):
            if name[0].isupper() or name == "limitType":
                target = f"#_{value}" if name[0].isupper() else f"http://entsoe.eu/CIM#LimitTypeKind.{value}"
                return f'<cim:Any.{name} rdf:resource="{target}"/>'
            return f"<cim:Any.{name}>{value}</cim:Any.{name}>"

        is_new = profile != "SSH" and (profile, kind) != ("TP", "Terminal")
        head = f'rdf:ID="_{key}"' if is_new else f'rdf:about="#_{key}"'
        parts[profile].append(
            f"<cim:{kind} {head}>{''.join(map(line, values, values.values()))}</cim:{kind}>"
        )

    def equipment(kind, key, nodes, state=None, **values):
        add("EQ", kind, key, **{"name": key.title()} | values)
        if state:
            add("SSH", kind, key, **state)
        for end, node in enumerate(nodes.split(), 1):
            add("EQ", "Terminal", f"{key}{end}", ConductingEquipment=key, sequenceNumber=end)
            add("SSH", "Terminal", f"{key}{end}", connected="true")
            add("TP", "Terminal", f"{key}{end}", TopologicalNode=node)

    def limit(terminal, kind, value, of="CurrentLimit"):
        add("EQ", "OperationalLimitSet", f"{terminal}{kind}set", Terminal=terminal)
        add(
            "EQ",
            of,
            terminal + kind,
            OperationalLimitSet=f"{terminal}{kind}set",
            OperationalLimitType=kind,
            value=value,
        )

    add("EQ", "GeographicalRegion", "land", name="Land")
    add("EQ", "SubGeographicalRegion", "vale", name="Vale", Region="land")
    for kv in (400, 110):
        add("EQ", "BaseVoltage", f"kv{kv}", nominalVoltage=kv)
    for yard in ("north", "south"):
        add("EQ", "Substation", f"{yard}yard", name=f"{yard.title()} yard", Region="vale")
    for node, yard, kv in (
        ("north", "north", 400),
        ("south", "south", 400),
        ("town", "south", 110),
        ("mill", "south", 110),
    ):
        add("EQ", "VoltageLevel", f"{node}level", Substation=f"{yard}yard", BaseVoltage=f"kv{kv}")
        add(
            "TP",
            "TopologicalNode",
            node,
            name=node.title(),
            BaseVoltage=f"kv{kv}",
            ConnectivityNodeContainer=f"{node}level",
        )
    for node in ("border", "elsewhere"):
        add("TP_BD", "TopologicalNode", node, name=node.title(), BaseVoltage="kv400")
    for key, nodes, ohm in (
        ("direct", "north south", 40),
        ("series", "north south", -10),
        ("tie", "south border", 16),
    ):
        equipment("ACLineSegment", key, nodes, name=f"Line {key}", r=1, x=ohm, bch=0, length=0)
    equipment("PowerTransformer", "bank", "south town")
    for end, kv, ohm in ((1, 400, 80), (2, 110, 0)):
        winding = {"endNumber": end, "ratedU": kv, "r": 0, "x": ohm}
        add(
            "EQ",
            "PowerTransformerEnd",
            f"end{end}",
            PowerTransformer="bank",
            Terminal=f"bank{end}",
            **winding,
        )
    if shifter:
        steps = {"lowStep": -12, "neutralStep": 0, "highStep": 12}
        add("EQ", shifter, "changer", TransformerEnd="end1", **steps, **figures)
        add("SSH", shifter, "changer", step=-3)
    equipment("Jumper", "jumper", "town mill", {"open": "false"})
    equipment("EnergyConsumer", "homes", "town", {"p": 100, "q": 0})
    equipment("AsynchronousMachine", "motor", "mill", {"p": 20, "q": 0})
    equipment(
        "EquivalentInjection",
        "export",
        "border",
        {"p": 50, "q": 0, "regulationStatus": "false"},
        BaseVoltage="kv400",
    )
    add("EQ", "GeneratingUnit", "plant", maxOperatingP=300, minOperatingP=0)
    equipment("SynchronousMachine", "machine", "north", {"p": -170, "q": 0}, GeneratingUnit="plant")
    for kind in ("patl", "patlt", "tatl"):
        add("EQ", "OperationalLimitType", kind, limitType=kind)
    for kind, amperes in (("patl", 1000), ("patlt", 500), ("tatl", 1200)):
        limit("direct1", kind, amperes)
    limit("direct2", "patl", 800)
    limit("bank2", "patl", 1000)
    limit("series1", "patl", 500, "ApparentPowerLimit")
    return {f"{name}.xml": "\n".join([*lines, "</rdf:RDF>"]) for name, lines in parts.items()}
