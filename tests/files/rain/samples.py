"""Three invented years of rain, and the ways in which providers and people lay them out."""

import re

import numpy as np
import pandas as pd

from abm.model.months import MONTHS
from tests.helpers import TYPICAL_RAIN

_DAYS = pd.date_range("2019-01-01", "2021-12-31")
_random = np.random.default_rng(7)
_wet = _random.random(len(_DAYS)) < 0.4
_depths = _random.exponential(np.array(TYPICAL_RAIN)[_DAYS.month - 1] / 12)
DAILY = pd.Series((_wet * _depths).round(1), _DAYS)
MONTHLY = DAILY.resample("MS").sum().round(1)
YEARS = {year: MONTHLY[str(year)] for year in (2019, 2020, 2021)}
SWAHILI = "Januari Februari Machi Aprili Mei Juni Julai Agosti Septemba Oktoba Novemba Desemba"
NAMES = ",".join(MONTHS)


def table(header, series, spell):
    return "\n".join([header, *(spell(time, mm) for time, mm in series.items()), ""])


def joined(values, separator=",", form="{}"):
    return separator.join(form.format(value) for value in values)


def per_day(months):
    return months / months.index.days_in_month


def hourly(step):
    hours = pd.date_range("2019-01-01", "2021-12-31 23:00", freq=f"{step}h")
    return (DAILY.reindex(hours.normalize()) * step / 24).set_axis(hours)


def parts_of_months(days, count):
    first = np.minimum((_DAYS.day - 1) // days, count - 1) * days
    return DAILY.groupby(_DAYS - pd.to_timedelta(_DAYS.day - 1 - first, "D")).sum().round(1)


def comma(mm):
    return str(mm).replace(".", ",")


CLEAN = table("year,month,rain_mm", MONTHLY, lambda t, mm: f"{t.year},{t.month},{mm}")
CLEAN_DAILY = table("date,rain_mm", DAILY, lambda t, mm: f"{t:%F},{mm}")
CLEAN_WIDE = table(f"year,{NAMES}", YEARS, lambda year, mm: f"{year},{joined(mm)}")
_POINT = "latitude,longitude,elevation,timezone\n-6.8,37.7,526.0,GMT\n\n"
_SEASONS = {
    f"{year}/{(year + 1) % 100}": MONTHLY.reindex(
        pd.date_range(f"{year}-07", periods=12, freq="MS")
    )
    for year in range(2018, 2022)
}

LAYOUTS = {
    "clean": lambda: CLEAN,
    "daily": lambda: CLEAN_DAILY,
    "wide": lambda: CLEAN_WIDE,
    "like Open-Meteo, daily": lambda: table(
        f"{_POINT}time,temperature_2m_max (°C),precipitation_hours (h),precipitation_sum (mm)",
        DAILY,
        lambda t, mm: f"{t:%F},31.5,2.0,{mm}",
    ),
    "like Open-Meteo, hourly inches": lambda: table(
        f"{_POINT}time,precipitation (inch)", hourly(1), lambda t, mm: f"{t:%FT%R},{mm / 25.4}"
    ),
    "like Meteostat": lambda: table(
        "date,tavg,tmin,prcp,snow,wspd", DAILY, lambda t, mm: f"{t:%F %T},25.1,19.0,{mm},,7.2"
    ),
    "like Meteostat, with sources": lambda: table(
        "year,month,day,temp,temp_source,prcp,prcp_source",
        DAILY,
        lambda t, mm: f"{t.year},{t.month},{t.day},25.1,model,{mm},gauge",
    ),
    "like ClimateSERV": lambda: table(
        "Request for an area, 01/01/2019 to 12/31/2021\ndate,avg",
        DAILY,
        lambda t, mm: f"{t.month}/{t.day}/{t.year},{mm}",
    ),
    "like a web chart's export": lambda: table(
        '"DateTime","CHIRPS Rainfall"', DAILY, lambda t, mm: f'"{t:%F %T}",{mm}'
    ),
    "like Climate Explorer, monthly": lambda: (
        table(
            "# a box of 1 by 1 degree, by year and month\n# pr [mm/day] from a model",
            YEARS,
            lambda year, mm: f" {year}" + joined(per_day(mm), "", "{:15.9f}"),
        )
        + f" 2022{'  -999.9000' * 12}\n"
    ),
    "like Climate Explorer, daily": lambda: table(
        "# prcp [mm/dy] a gauge", DAILY, lambda t, mm: f"{t.year:5}{t.month:3}{t.day:3}{mm:9.2f}"
    ),
    "like Climate Explorer, run together": lambda: table(
        "# prcp [mm/day]", DAILY, lambda t, mm: f"{t:%Y%m%d}\t{mm}"
    ),
    "decimal years": lambda: table(
        "# precip [mm/month]", MONTHLY, lambda t, mm: f"{t.year + (t.month - 1) / 12:.4f}  {mm}"
    ),
    "like POWER, monthly": lambda: table(
        f"T2M  Temperature (C)\nPRECTOTCORR  Precipitation (mm/day)\nPARAMETER,YEAR,{NAMES},ANN",
        YEARS,
        lambda year, mm: f"T2M,{year}{',-3.5' * 13}\nPRECTOTCORR,{year},{joined(per_day(mm))},2",
    ),
    "like POWER, daily": lambda: table(
        "Dates (month/day/year): 01/01/2019 through 12/31/2021\nYEAR,MO,DY,T2M,PRECTOTCORR",
        DAILY,
        lambda t, mm: f"{t.year},{t.month},{t.day},25.5,{mm}",
    ),
    "days of the year": lambda: table(
        "YEAR,DOY,rain", DAILY, lambda t, mm: f"{t.year},{t.day_of_year},{mm}"
    ),
    "tenths, explained above a commented header": lambda: table(
        "RR : rain of the day (in 0.1 mm) (-1 for <0.05 mm)\n\n# STN,YYYYMMDD,   TG,   RR",
        DAILY,
        lambda t, mm: f"  260,{t:%Y%m%d},  251,{round(10 * mm) or -1:5}",
    ),
    "a flux every 6 hours": lambda: table(
        "time,pr\n,kg m-2 s-1", hourly(6), lambda t, mm: f"{t:%FT%TZ},{mm / 21600:e}"
    ),
    "dekads": lambda: table("date,rfh", parts_of_months(10, 3), lambda t, mm: f"{t:%F},{mm}"),
    "numbered dekads": lambda: table(
        "year,dekad,rain",
        parts_of_months(10, 3),
        lambda t, mm: f"{t.year},{3 * t.month - 2 + t.day // 10},{mm}",
    ),
    "pentads": lambda: table("date,rain", parts_of_months(5, 6), lambda t, mm: f"{t:%F},{mm}"),
    "month ends": lambda: table(
        "Date,Rain (mm)", MONTHLY, lambda t, mm: f"{t.days_in_month}-{t:%b-%y},{mm}"
    ),
    "first of each month, day first": lambda: table(
        "date,rain", MONTHLY, lambda t, mm: f"{t:%d/%m/%Y},{mm}"
    ),
    "months as a spreadsheet shows them": lambda: table(
        "Month,mm", MONTHLY, lambda t, mm: f"{t:%b-%y},{mm}"
    ),
    "newest first": lambda: table("month,value", MONTHLY[::-1], lambda t, mm: f"{t:%Y-%m},{mm}"),
    "a logbook in Swahili": lambda: table(
        "Mvua ya kila mwezi\n\nMWAKA;MWEZI;MVUA (mm)",
        MONTHLY,
        lambda t, mm: (
            f"{t.year if t.month == 1 else ''};{SWAHILI.split()[t.month - 1]};{comma(mm)}"
            + ("\n;Jumla;800\n;;" if t.month == 12 else "")
        ),
    ),
    "traces and dots": lambda: table(
        "Datum;Niederschlag", DAILY, lambda t, mm: f"{t:%d.%m.%Y};{comma(mm) if mm else 'Tr'}"
    ),
    "spaced, with an average": lambda: (
        table(
            f"Rainfall in mm\nYear {joined(MONTHS, ' ')} Total\n{'-' * 60}",
            YEARS,
            lambda year, mm: f"{year} {joined(mm, ' ')} 800",
        )
        + f"Mean{' 70' * 13}\n\nSource: the farm's own gauge, 2022\n"
    ),
    "numbered months": lambda: table(
        f"Year\t{joined(range(1, 13), chr(9))}", YEARS, lambda y, mm: f"{y}\t{joined(mm, chr(9))}"
    ),
    "years without a header": lambda: CLEAN_WIDE.removeprefix("year"),
    "seasons": lambda: table(
        f"Season,{joined(MONTHS[6:] + MONTHS[:6])}", _SEASONS, lambda y, mm: f"{y},{joined(mm)}"
    ),
    "a column for each year": lambda: table(
        "Month,2019,2020,2021,Mean",
        dict(enumerate(MONTHS)),
        lambda month, name: f"{name},{joined(MONTHLY.iloc[month::12])},70",
    ),
    "a column for each day": lambda: table(
        f"station,year,month,{joined(range(1, 32))}",
        MONTHLY,
        lambda t, _: f"Ilonga,{t.year},{t.month},{joined(DAILY[f'{t:%Y-%m}'])}",
    ),
    "days down, months across": lambda: (
        pd.DataFrame({"year": _DAYS.year, "day": _DAYS.day, "month": _DAYS.month, "mm": DAILY})
        .pivot(index=["year", "day"], columns="month", values="mm")
        .set_axis(MONTHS, axis=1)
        .to_csv()
    ),
    "an index without a header": lambda: DAILY.to_csv(header=["precip"]),
    "Unix time": lambda: table("timestamp,rain", DAILY, lambda t, mm: f"{t.value // 10**6},{mm}"),
    "whole numbers with a point": lambda: re.sub(
        r"(?m)(^|,)(\d+)(?=,|$)", r"\1\2.0", LAYOUTS["a column for each day"]()
    ),
    "a note that ends in 'in'": lambda: f"# rain, as told in\n# a book\n{CLEAN_WIDE}",
    "initials and a span of years": lambda: (
        CLEAN_WIDE.replace(NAMES, joined("JFMAMJJASOND")) + f"2019-2021{',70' * 12}\n"
    ),
    "a request above the table": lambda: f"Start Date:,2019-01-01T00:00Z\nFill:,-9999\n{CLEAN}",
    "spaces and decimal commas": lambda: table(
        "", MONTHLY, lambda t, mm: f"{t.year} {t.month} {comma(mm)}"
    ),
    "Unix time of local midnight": lambda: table(
        "time,rain", MONTHLY, lambda t, mm: f"{t.value // 10**9 - 3 * 3600},{mm}"
    ),
    "years and days in five digits": lambda: table(
        "@DATE RAIN", DAILY, lambda t, mm: f"{t:%y%j} {mm}"
    ),
    "decimal years, trimmed": lambda: table(
        "time,rain", MONTHLY, lambda t, mm: f"{t.year + (t.month - 1) / 12:g},{mm}"
    ),
    "year.month, trimmed": lambda: table(
        "month,rain", MONTHLY, lambda t, mm: f"{t.year + t.month / 100:g},{mm}"
    ),
    "an image's name": lambda: table(
        "system:index,rain", DAILY, lambda t, mm: f"{t:%Y%m%d}_0,{mm}"
    ),
    "elements without a header": lambda: table(
        "", DAILY, lambda t, mm: f"TZ01,{t:%Y%m%d},TMAX,301,,S\nTZ01,{t:%Y%m%d},PRCP,{mm},,S"
    ),
    "estimates and provisional rows": lambda: table(
        "yyyy mm rain", MONTHLY, lambda t, mm: f"{t:%Y %m} {mm}*{' Provisional' * (t.year > 2020)}"
    ),
    "hours with a zone": lambda: table(
        "Data;Hora UTC;Chuva", hourly(12), lambda t, mm: f"{t:%Y/%m/%d;%H%M} UTC;{mm}"
    ),
    "a row of tags": lambda: CLEAN.replace("\n", "\n#date+year,#date+month,#indicator+rain\n", 1),
    "other measures of the rain": lambda: table(
        "date,Rain (days),Rain (% of normal),Rain rate,precipprob,Highest rain,Rain",
        MONTHLY,
        lambda t, mm: f"{t:%F},9,80,3,50,7,{mm}",
    ),
    "a header merged over two units": lambda: table(
        "Date,Rainfall,\n,days,mm", MONTHLY, lambda t, mm: f"{t:%F},25,{mm}"
    ),
    "the size of the gauge": lambda: f"Rain in a 5 inch gauge, height 30 cm\n{CLEAN_WIDE}",
    "a reading under 'gauge'": lambda: table(
        "date,gauge,rain", MONTHLY, lambda t, mm: f"{t:%F},{mm / 25.4:.2f},{mm}"
    ),
    "months as date cells": lambda: CLEAN_WIDE.replace(
        NAMES, joined(range(1, 13), form="2024-{:02}-01 00:00")
    ),
    "two files joined": lambda: CLEAN.replace("2020,1,", "year,month,rain_mm\n2020,1,"),
}
