# A year's tables as publishers write them, for ../tables/valley.m, and what each must give.
# A new fault costs an entry: a table is a file here, or its lines parted by ` | `, with D for 2025-02-17.
# `says` are patterns in what `check` prints. With no `warns`, which are codes, a table must give no warning.

# A unit is read wherever it stands.
- {year: {demand: 02_mwh_inside_header.csv, demand_by: total}, says: [peak of 360.0 MW, from MWh]}
- {year: {demand: 02b_mwh_inside_header_quarter.csv, demand_by: total}, says: [peak of 360.0 MW, "from 'Von'"]}
- {year: {demand: "time,11 [kWh] net,MWh 12 | D 00:00,30000,20 | D 00:30,35000,25"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: "time,11,12 | ,kW,GWh | D 00:00,60000,0.02 | D 00:30,70000,0.025"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: "time,total,Unit | D 00:00,100,MWh | D 00:30,150,MWh"}, mw: [200, 300]}
- {year: {demand: "time,total | D 00:00,100 | D 00:30,150", tables: {demand: {unit: MWh}}}, mw: [200, 300]}
- {year: {demand: "time,total (hp) | D 00:00,200 | D 01:00,300"}, warns: [unknown_unit]}
- {year: {demand: "time,total | ,[hp] | D 00:00,200 | D 01:00,300"}, warns: [unknown_unit]}
- {year: {demand: "Demand in MWh | time,total | D 00:00,100 | D 00:30,150"}, warns: [unit_in_title]}
- {year: {demand: "time,total (% of peak) | D 00:00,80 | D 01:00,100"}, refused: "is in %, so it is not in MW"}
- {year: {demand: "total (MWh) | 200 | 300"}, refused: is an energy}
- {year: {demand: "time,11 MW,11 Mvar | D 00:00,60,9 | D 01:00,70,9"}, bus_mw: {11: [60, 70]}, warns: [columns_left_out]}

# A table has one clock.
- {year: {demand: 03_utc_column_first.csv}, says: [at 2025-02-17 18:00, "times: 'begin_local'.* not 'begin_utc'"]}
- {year: {demand: 03_utc_column_first.csv, tables: {03_utc_column_first.csv: {time_column: begin_utc}}}, says: [at 2025-02-17 23:00]}
- {year: {demand: 03_utc_column_first.csv, output: 04_utc_header_wind.csv}, refused: 'is for 2025-02-17 00:00 \(UTC\+0\).*\(UTC-5\)'}
- {year: {demand: 04_utc_header_demand.csv, output: 04_utc_header_wind.csv}, refused: 'row 2: .*\(UTC\+0\).*\(UTC-8\)'}
- {year: {demand: 04_utc_header_demand.csv, output: 04_utc_header_wind.csv, tables: {output: {time_zone: UTC-8}}}, starts: D 00:00}
- {year: {demand: "time,total | D 01:00,200 | D 02:00,300", output: "time,2 | UTC,MW | D 00:00,9 | D 01:00,9", time_zone: Europe/Berlin}, starts: D 01:00}
- {year: {demand: "Time (GMT),total | D 00:00,200 | D 01:00,300", time_zone: Asia/Kolkata}, starts: D 05:30}
- {year: {demand: "Time (CET),total | D 00:00,200 | D 01:00,300", output: "time,2 | DT00:00Z,9 | DT01:00Z,9"}, refused: is in local time.*year.time_zone}
- {year: {demand: "time,total | D 00:00,200 | D 01:00,300", output: "time,2 | DT00:00Z,9 | DT01:00Z,9"}, warns: [clocks_guessed]}
- {year: {demand: "publishTime,startTime,total | D 00:30,D 00:00,200 | D 01:00,D 00:30,300"}, starts: D 00:00}
- {year: {demand: "Time (UTC),Date,Hour,total | D 05:00,D,0,200 | D 06:00,D,1,300"}, starts: D 00:00}
- {year: {demand: 09_end_of_hour_header.csv}, starts: D 00:00, says: [at 2025-02-17 18:00, as the end of each row]}
- {year: {demand: 09b_hour_ending_in_brackets.csv}, starts: D 00:00, says: [at 2025-02-17 18:00]}
- {year: {demand: 09b_hour_ending_in_brackets.csv, tables: {demand: {time_marks: start}}}, starts: D 01:00}
- {year: {demand: "period_end_utc,total | D 00:30,200 | D 01:00,300"}, starts: D 00:00}
- {year: {demand: "Period (from - to),total | D 01:00 - D 02:00,200 | D 02:00 - D 03:00,300"}, starts: D 01:00}
- {year: {demand: "Zeit (Intervallende),total | D 01:00,200 | D 02:00,300"}, starts: D 00:00}
- {year: {demand: "Date,HE,total | D,1,200 | D,2,300"}, starts: D 00:00}
- {year: {demand: "Delivery Date,Delivery Hour Ending,Interval,total | D,1,1,200 | D,1,2,300 | D,2,1,200 | D,2,2,300"}, starts: D 00:00}
- {year: {demand: "time,total | D 01:00,200 | D 02:00,300", tables: {demand: {time_marks: end}}}, starts: D 00:00}
- {year: {demand: "end,total | D 01:00,200 | D 02:00,300", output: "start,2 | D 01:00,9 | D 02:00,9"}, refused: "is for 2025-02-17 01:00, but"}
- {year: {demand: "end,total | D 01:00,200 | D 02:00,300", output: "time,2 | D 01:00,9 | D 02:00,9"}, warns: [clocks_guessed]}
- {year: {demand: 10_midnight_closes_the_day.csv}, starts: D 00:00, first_mw: 250, says: [at 2025-02-18 18:00]}
- {year: {demand: "date,time,total | D,08:00,200 | D,16:00,300 | D,00:00,250"}, starts: D 00:00, mw: [200, 300, 250]}
- {year: {demand: 13_date_before_full_time.csv}, says: [24 rows, at 2025-02-17 18:00, "times: 'Start time'"]}
- {year: {demand: "time,total | 01/02/2025 00:00,200 | 01/02/2025 01:00,300", tables: {demand: {day_first: false}}}, starts: 2025-01-02 00:00}
- {year: {demand: 03_utc_column_first.csv, tables: {demand: {time_column: when}}}, refused: "one of 'begin_local' and 'begin_utc'"}
- {year: {demand: 03_utc_column_first.csv, tables: {load.csv: {}}}, refused: "has no table 'load.csv'"}

# A table has a shape.
- {year: {demand: 11_blank_skipped_hour.csv}, says: [23 rows, skipped row 4], least_mw: 228}
- {year: {demand: 11_blank_skipped_hour.csv, time_zone: Europe/Paris}, says: [23 rows]}
- {year: {demand: 12_every_other_row_blank.csv}, says: ["48 rows, .* 30 minutes apart", peak of 360.0 MW]}
- {year: {demand: "time,total | D 00:00,200 | D 01:00,300 | D 02:00,- | D 03:00,n/a"}, mw: [200, 300]}
- {year: {demand: "time,total | D 00:00,200 | D 01:00, | D 02:00,300 | D 03:00,300"}, refused: "row 3: .* is empty at this time. Give its MW, or an estimate"}
- {year: {demand: 14_bus_and_load_id.csv}, says: [peak of 162.0 MW], bus_peak_mw: {13: 90}}
- {year: {demand: "time,13_1,13_2,Bus 11 Load A | D 00:00,30,40,60 | D 01:00,35,45,70"}, bus_mw: {13: [70, 80], 11: [60, 70]}}
- {year: {demand: "Bus,13,13,11 | ID,1,2,1 | D 00:00,30,40,60 | D 01:00,35,45,70"}, bus_mw: {13: [70, 80], 11: [60, 70]}}
- {year: {demand: "time,13 #1,13 | D 00:00,30,70 | D 01:00,35,80"}, refused: are both for bus 13}
- {year: {demand: ",11,12 | time,Load,Load | D 00:00,60,40 | D 01:00,70,50"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: "time,Demand (kW), | ,Bus 11,Bus 12 | D 00:00,60000,40000 | D 01:00,70000,50000"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: "Details,Values, | time,Bus 11 (kW),Bus 12 (MW) | D 00:00,60000,40 | D 01:00,70000,50"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: "Details,Values, | time,bus,MW | D 00:00,11,60 | D 00:00,12,40 | D 01:00,11,70 | D 01:00,12,50"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: "Time,,11,12 | Date,Hour,Load,Load | D,0,60,40 | D,1,70,50"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: 16_long_table_load_column.csv}, refused: "is long, with 6 times and 2 places under 'Name'"}
- {year: {demand: "bus,time,MWh | 11,D 00:00,30 | 11,D 00:30,35 | 12,D 00:30,25 | 12,D 00:00,20"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: "time,where,Load | D 00:00,Bus 11,60 | D 00:00,Bus 12,40 | D 01:00,Bus 11,70 | D 01:00,Bus 12,50"}, bus_mw: {11: [60, 70], 12: [40, 50]}}
- {year: {demand: "hour,bus,id,p_mw | 1,13,1,30 | 1,13,2,40 | 2,13,1,35 | 2,13,2,45"}, bus_mw: {13: [70, 80]}}
- {year: {demand: "time,bus,p,q | D 00:00,11,60,1 | D 00:00,12,40,1 | D 01:00,11,70,1 | D 01:00,12,50,1"}, refused: value_column}
- year: {demand: "time,k,p,q | D 00:00,11,60,1 | D 00:00,12,40,1 | D 01:00,11,70,1 | D 01:00,12,50,1", tables: {demand: {place_column: k, value_column: p}}}
  bus_mw: {11: [60, 70], 12: [40, 50]}
- {year: {demand: "time,bus,MW | D 00:00,11,60 | D 00:00,12,40 | D 01:00,11,70"}, refused: "row 4: column '12' is empty at this time"}
- year: {demand: "time,bus,MW | 2025-10-26 01:00,11,60 | 2025-10-26 02:00,11,61 | 2025-10-26 02:00,11,62 | 2025-10-26 01:00,12,40 | 2025-10-26 02:00,12,41 | 2025-10-26 02:00,12,42"}
  bus_mw: {11: [60, 61, 62], 12: [40, 41, 42]}
- {year: {demand: "time,Forecast,Actual | D 00:00,210,200 | D 01:00,310,300", tables: {demand: {value_column: Actual}}}, mw: [200, 300]}
- {year: {demand: 17_step_changes.csv}, says: [120 rows, 60 and 15 minutes apart, cover 48 hours], warns: [step_changes]}
- year: {demand: "end,total (MWh) | D 01:00,200 | D 02:00,200 | D 03:00,200 | D 04:00,200 | D 04:30,100 | D 05:00,100 | D 05:30,100"}
  mw: [200, 200, 200, 200, 200, 200, 200]
  warns: [step_changes]
- {year: {demand: 18_no_header.csv, demand_by: total}, says: [24 rows, at snapshot 19]}
- {year: {demand: "D 00:00;200,5 | D 01:00;300,5", demand_by: total}, mw: [200.5, 300.5], starts: D 00:00}
- {year: {demand: "1,200 | 2,300 | 3,250", demand_by: total}, mw: [200, 300, 250]}
- {year: {demand: "200,5 | 300,5", demand_by: total}, refused: no header}
- {year: {demand: "D 00:00,11,12 | D 01:00,60,40"}, refused: no header}

# Values that cannot be demand.
- {case: 05_ring.json, year: {demand: 05_columns_are_load_indices.csv}, warns: [bus_without_load], says: [bus 0]}
- {year: {demand: 08_one_hour_doubled.csv}, warns: [impossible_values], says: ["in row 27: .* 480 MW"]}
- {year: {demand: "time,11,12 | D 00:00,60,40 | D 01:00,-99,50 | D 02:00,70,50"}, warns: [impossible_values], says: [in row 3]}
- {year: {demand: "total | 200 | 99999 | 300"}, warns: [impossible_values, demand_unserved], says: [in row 3]}
- {year: {demand: "total | 200 | 210 | 230 | 100 | 105 | 290 | 300 | 310 | 300 | 280 | 270 | 250 | 230 | 210"}, warns: [impossible_values], says: [in rows 5 and 6]}
- {year: {output: "time,2 | D 00:00,20 | D 01:00,-999"}, warns: [impossible_values, negative_output]}
- {year: {demand: "time,11 | D 00:00,98 | D 01:00,99 | D 02:00,-5"}, bus_mw: {11: [98, 99, 0]}}
