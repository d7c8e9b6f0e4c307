"""Small invented files in each provider's format: three rows around noon at 40 N, 105 W."""


def surfrad_row(minute, day=1, pressure_flag=0, case=-5.0):
    values = [500, 90, 900, 60, 200, case, -6, 300, -6, -6, 1, 220, 410, -100, 310, -7.6, 52, 3, 304]
    cells = "".join(f" {value:.1f} 0" for value in values)
    return f" 2016 {day} 1 {day} 19 {minute} 19.0 63.0{cells} 830.0 {pressure_flag}\n"


SURFRAD_HEAD = " Somewhere\n   40.00  105.00 1600 m version 1\n"
SURFRAD = SURFRAD_HEAD + "".join(map(surfrad_row, (1, 2, 3)))

BSRN = (
    "*U0001\n 99  6 2024  1\n         2         3\n*U0004\n -1 -1 -1\n 11  2\nAn address\n"
    + 2 * f"{'XXX':80}\n"
    + " 130.000  75.000 1600 XXXXX\n -1 -1 -1\n   0  0\n*U0100\n"
    + "".join(
        f" 10 {minute}   {ghi:4}   1.1  229  233    900   2.0  613  619\n"
        f"             75   0.4   75   76    156   0.0  156  156    {temperature:5}  34.0  830\n"
        for minute, ghi, temperature in ((1140, 1000, 20.5), (1141, -999, -99.9), (1142, 1002, 20.7))
    )
    + "*U0300\n 10 1140 1 2 3\n"
)

EPW = (
    "LOCATION,Somewhere,CO,USA,Invented,0,40.0,-105.0,-7.0,1600\nDESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\n"
    "GROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,\nCOMMENTS 2,\n"
    "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
) + "".join(
    f"1999,6,20,{hour},60,?9,20.5,1,34,83000,1200,1320,300,{ghi},900,75,1,1,1,1,0,1,0,0,9,9,9,9,8,0.05,0,88,999,0,0\n"
    for hour, ghi in ((12, 1000), (13, 9999), (14, 950))
)

MCCLEAR = (
    "# Coding: utf-8\n# Latitude (positive North, ISO 19115): 40.0\n# Longitude (positive East, ISO 19115): -105.0\n"
    "# Altitude (m): 1600.00\n# Time reference: Universal time (UT)\n"
    "# Summarization (integration) period: 0 year 0 month 0 day 0 h 15 min 0 s\n"
    "# Observation period;TOA;Clear sky GHI;Clear sky BNI;sza;tco3;tcwv;AOD BC;AOD DU;alpha;albedo\n"
) + "".join(
    f"2024-06-10T19:{m:02}:00.0/2024-06-10T19:{m + 15}:00.0;320;250;225;17.5;300;8;0.02;0.03;nan;0.15\n"
    for m in (0, 15, 30)
)

MIDC = "DATE (MM/DD/YYYY),MST,Global 40-South LI-200 [W/m^2],Global PSP [W/m^2],Air Temperature [deg C]\n" + "".join(
    f"06/10/2024,12:0{minute},1100,{ghi},20.5\n" for minute, ghi in enumerate((1000, -99999, 1002))
)
MIDC_RAW = "Unnamed: 0,Year,DOY,MST,Direct Normal [W/m^2],Global Horiz [W/m^2]\n" + "".join(
    f"0,2024,162,{clock},900,{ghi}\n" for clock, ghi in ((1159, 1000), (1200, -7999), (1201, 1002))
)

AMERIFLUX = "# Site: US-Xxx\n# Version: 1-5\nTIMESTAMP_START,TIMESTAMP_END,PA,TA_1_1_1,PPFD_IN,SW_IN,P\n" + "".join(
    f"20240610{start},20240610{end},83,20.5,2000,{ghi},0.25\n"
    for start, end, ghi in ((1130, 1200, 1000), (1200, 1230, -9999), (1230, 1300, 1002))
)

POWER = (
    "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\n"
    "Dates (month/day/year): 06/10/2024 through 06/10/2024 in LST\nLocation: Latitude  40.0   Longitude -105.0\n"
    "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 1600.0 meters\nParameter(s):\n"
    "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (Wh/m^2)\nPS     Surface Pressure (kPa)\n"
    "TQV     Total Column Precipitable Water (kg m-2)\n-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,PS,TQV\n"
) + "".join(f"2024,6,10,{hour},{ghi},83,8\n" for hour, ghi in ((11, 1000), (12, -999), (13, 950)))

_CHANNELS = (440, 675, 870, 1020)
INVERSION = (
    "AERONET Version 3\nSomewhere\nVersion 3: Almucantar Level 2.0 Inversion\nSite,Date(dd:mm:yyyy),Time(hh:mm:ss),"
    + "".join(f"AOD_Coincident_Input[{nm}nm],Single_Scattering_Albedo[{nm}nm]," for nm in _CHANNELS)
    + "Latitude(Degrees),Longitude(Degrees),Elevation(m)\nSomewhere,10:06:2024,19:00:00,"
    + "".join(f"{100 / nm},{ssa}," for nm, ssa in zip(_CHANNELS, (0.96, 0.94, 0.91, 0.89), strict=True))
    + "40,-105,1600\n"
)
