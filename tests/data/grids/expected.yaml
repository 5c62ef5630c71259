# What each file in this folder must give. To add a case, put its file here and its values below.
# `flows_mw` are those of the branches in service, and `says` is part of a note.
# The flows of the pandapower files come from `rundcpp` in the release that saved them.

raw_apostrophe_in_name.raw:
  <<: &ring {flows_mw: [30, 30, 60], demand_mw: 90}
  bus_names: [KING'S CROSS, EAST, SOUTH]
raw_apostrophe_status.raw: {flows_mw: [90, 90], demand_mw: 90, says: "branch 3: out of service"}
raw30_revision_after_space.raw: *ring
raw_whole_case_ic1.raw: {<<: *ring, says: set IC to 0}
raw_all_pt_zero.raw: {<<: *ring, says: PT is 0}
raw_unit_at_load_bus.raw: {<<: *ring, says: no unit runs at a load bus}
raw_substation_open_breaker.raw: {flows_mw: [90, 90, 0], demand_mw: 90, says: "open: 'CB'"}
raw_vsc_both_power.raw: {flows_mw: [20, 20, 40], demand_mw: 120, says: Both converters}
raw_line_shunts.raw: {flows_mw: [110], demand_mw: 110, says: shunt conductance}

pp1_kilowatts.json: {flows_mw: [8.286, 21.714, 18.286], demand_mw: 45, headroom_mw: [45, 15, 0]}
pp_saved_by_3_1_2.json: *ring
pp2_ideal_shifter_percent.json: {flows_mw: [80.005, 19.995], demand_mw: 100}
pp3_switch_with_impedance.json: {flows_mw: [30, 60, 30], demand_mw: 90, says: z_ohm}
pp3_shunt_step_table.json: {flows_mw: [33, 33, 66], demand_mw: 99}
pp3_uncontrollable_pv.json: {flows_mw: [47.5, 47.5], demand_mw: 100, headroom_mw: [100, 0], says: controllable}

pypower_solvedcase_option.mat: *ring
